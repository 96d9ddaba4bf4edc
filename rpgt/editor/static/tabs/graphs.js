/** A measure against one or two parameters, or over time; its cut-off points; and its sensitivities. */

/** @import {Store} from "../types.js" */
/** @import {Option} from "./controls.js" */
import { element } from "../dom.js";
import { content } from "./content.js";
import { choice, field, offer } from "./controls.js";
import { Study } from "./study.js";

/**
 * @typedef {object} Form What jobs/graphs.py takes and gives back. It fills in whatever is left out.
 * @property {string} [kind]
 * @property {string} [measure]
 * @property {string} [along]
 * @property {Record<string, string>} [range]
 * @property {string} [second]
 * @property {string} [values]
 * @property {string} [target]
 */

/** @type {Option[]} */
const KINDS = [
  ["values", "Graph and table"],
  ["cut-offs", "Cut-off points"],
  ["sensitivity", "Sensitivity"],
];
const RANGE = { from: "From", to: "To", step: "Step" };
const CURVES_IN_TIME = ["reliability", "point_availability"];

/** @type {WeakSet<HTMLInputElement>} the boxes whose text has been changed and not yet entered */
const beingTyped = new WeakSet();

/** @param {number} size in characters */
function textBox(size = 6) {
  const box = element("input", { autocomplete: "off", size });
  box.addEventListener("input", () => beingTyped.add(box));
  for (const type of ["change", "blur"]) box.addEventListener(type, () => beingTyped.delete(box));
  return box;
}

class GraphForm {
  /** @type {Form} only what the user has chosen, so that the rest follows the diagram */
  chosen = {};
  /** @type {Form} */
  #shown = {};

  #kind = choice(KINDS);
  #measure = choice([]);
  #along = choice([]);
  #range = Object.entries(RANGE).map(([key, title]) => ({ key, title, box: textBox() }));
  #second = choice([]);
  #values = textBox(20);
  #target = textBox();
  #rangeRow = element(
    "div",
    { class: "tab-form" },
    field("Against", this.#along),
    this.#range.map(({ title, box }) => field(title, box)),
  );
  #secondRow = element(
    "div",
    { class: "tab-form" },
    field("A curve for each", this.#second),
    field("At the values", this.#values),
  );
  node = element(
    "div",
    { hidden: true },
    element(
      "div",
      { class: "tab-form" },
      field("Show", this.#kind),
      field("Measure", this.#measure),
      field("Crosses the level", this.#target),
    ),
    this.#rangeRow,
    this.#secondRow,
  );

  /** @param {() => void} changed */
  constructor(changed) {
    /**
     * @param {HTMLInputElement | HTMLSelectElement} control
     * @param {(value: string) => Form} choices
     */
    const when = (control, choices) =>
      control.addEventListener("change", () => {
        this.chosen = { ...this.chosen, ...choices(control.value.trim()) };
        changed();
      });
    when(this.#kind, (kind) => ({ kind, ...this.#rangeFor(this.chosen.measure, kind) }));
    when(this.#measure, (measure) => ({ measure, ...this.#rangeFor(measure, this.chosen.kind) }));
    when(this.#along, (along) => ({ along, range: {} }));
    for (const { key, box } of this.#range) {
      when(box, (text) => ({
        along: this.#shown.along,
        range: { ...this.#shown.range, ...this.chosen.range, [key]: text },
      }));
    }
    when(this.#second, (second) => ({ second, values: "" }));
    when(this.#values, (values) => ({ values }));
    when(this.#target, (target) => ({ target }));
  }

  /**
   * A range of times is no range for a parameter, nor the other way about.
   * @param {string | undefined} measure
   * @param {string | undefined} kind
   * @returns {Form}
   */
  #rangeFor(measure, kind = "values") {
    const inTime = kind === "values" && CURVES_IN_TIME.includes(measure ?? "");
    return inTime === (this.chosen.along === "t") ? {} : { along: undefined, range: {} };
  }

  /** @param {{form: Form, measures: Option[], parameters: Option[]}} answer */
  fill({ form, measures, parameters }) {
    this.#shown = form;
    this.node.hidden = false;
    offer(this.#kind, KINDS, form.kind ?? "");
    offer(this.#measure, measures, form.measure ?? "");
    offer(this.#along, form.along === "t" ? [["t", "time t"]] : parameters, form.along ?? "");
    offer(this.#second, [["", "(one curve)"], ...parameters.filter(([name]) => name !== form.along)], form.second ?? "");
    this.#rangeRow.hidden = this.#secondRow.hidden = form.along === undefined;
    for (const { key, box } of this.#range) {
      fillBox(box, key === "step" && form.kind === "cut-offs" ? undefined : form.range?.[key]);
    }
    fillBox(this.#values, form.values);
    fillBox(this.#target, form.target);
  }
}

/**
 * Show a box with its text, or hide it if there is none. What the user is typing is left alone.
 * @param {HTMLInputElement} box
 * @param {string | undefined} text
 */
function fillBox(box, text) {
  if (box.parentElement) box.parentElement.hidden = text === undefined;
  if (!beingTyped.has(box)) box.value = text ?? "";
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const form = new GraphForm(() => study.refresh());
  store.subscribe((reason) => {
    if (reason !== "replace") return;
    form.chosen = {};
    form.node.hidden = true;
  });
  const study = new Study(container, store, {
    job: "sweep",
    empty: "Draw some states and arrows, and you can plot any measure here.",
    payload: () => form.chosen,
    show(answer, request) {
      form.fill(answer);
      if (answer.refusal) return [element("p", { class: "tab-note" }, answer.refusal)];
      return [content(answer.content, "sweep", request)];
    },
  });
  container.append(form.node, study.status, study.output);
}

/** Checking somebody's equations, typed or in a manuscript, against the diagram. */

/** @import {Store, TransferredFile} from "../types.js" */
import { element, notify } from "../dom.js";
import { counted } from "../words.js";
import { content } from "./content.js";
import { field, fileRow } from "./controls.js";
import { downloadMenu } from "./errands.js";
import { DOCUMENTS } from "./formats.js";
import { CHOOSE_AGAIN, Study } from "./study.js";

/** @typedef {{text?: string, file?: TransferredFile}} Material */

const EXAMPLE = "One to a line, such as\np01 = λ/(λ + α)\nMTSF = (2λ + w)/λ^2";
const STALE_TEXT = "The text has changed. Press Check.";

/** @param {{agrees: boolean | null, not_checked: number}} answer */
function verdict({ agrees, not_checked }) {
  if (agrees) return element("p", { class: "tab-note good" }, "Everything agrees with the diagram.");
  if (agrees === false) return element("p", { class: "tab-note danger" }, "Something disagrees with the diagram.");
  const rest = not_checked > 0 ? `${counted(not_checked, "claim")} could not be checked` : "not everything was settled";
  return element("p", { class: "tab-note warning" }, `No fault was found, but ${rest}.`);
}

/** @param {Material | null} material */
function subjectOf(material) {
  if (material === null) return "The claims saved with this diagram";
  return material.file?.name ?? "Your equations";
}

/**
 * Saved claims are copied from the diagram's source, so a verdict against them is no fault of the user's.
 * @param {string} source
 */
function whoseSlips(source) {
  if (!source) return [];
  const words =
    `These claims are as printed in the paper: ${source}. Unless the diagram has been changed, ` +
    "those that disagree are the paper's own slips, not yours or rpgt's.";
  return [element("p", { class: "tab-note" }, words)];
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const text = element("textarea", { rows: 4, placeholder: EXAMPLE, spellcheck: "false" });
  const symbols = element("textarea", { rows: 2, placeholder: "AV_2 = availability", spellcheck: "false" });
  const measure = element("input", { placeholder: "availability" });
  const button = element("button", { class: "primary", title: "Ctrl+Enter", onclick: checkText }, "Check");
  const typing = element("div", { class: "tab-form tab-typing" }, field("Or type or paste equations", text), button);
  const manuscript = fileRow(container, {
    noun: "manuscript",
    label: "Manuscript",
    formats: "Word, LaTeX or Excel",
    take: (file) => check(file && { file }),
  });
  /** @type {Material | null} what was last handed in */
  let material = null;
  let hints = {};

  const study = new Study(container, store, {
    job: "verify",
    empty: "Draw the diagram first. Equations are checked against it.",
    payload() {
      if (material !== null) return { ...material, ...hints };
      return store.document.claims.length > 0 ? {} : null;
    },
    show(answer, request) {
      const subject = subjectOf(material);
      if (material?.text !== undefined && material.text !== text.value) {
        queueMicrotask(() => study.markStale(STALE_TEXT));
      }
      return [
        element("div", { class: "tab-heading" }, element("h2", {}, subject), downloadMenu("review", DOCUMENTS, request)),
        verdict(answer),
        ...(material?.file && answer.agrees === false ? [element("p", { class: "muted" }, CHOOSE_AGAIN)] : []),
        ...(material === null && answer.agrees === false ? whoseSlips(store.document.source) : []),
        content(answer.content, "verify", request),
      ];
    },
    file: () => material?.file ?? null,
  });

  /** @param {Material | null} given */
  function check(given) {
    material = given;
    hints = { symbols: symbols.value, measure: measure.value.trim() };
    manuscript.show(given?.file ?? null);
    typing.hidden = Boolean(given?.file);
    study.retry();
  }

  function checkText() {
    if (text.value.trim() !== "") return check({ text: text.value });
    if (store.document.claims.length === 0) notify("Type an equation, or choose a manuscript.");
    return check(null);
  }

  text.addEventListener("input", () => {
    if (material?.text !== undefined) study.markStale(STALE_TEXT);
  });
  text.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) checkText();
  });
  for (const hint of [symbols, measure]) hint.addEventListener("change", () => check(material));

  container.append(
    manuscript.node,
    typing,
    element(
      "details",
      {},
      element("summary", { class: "muted" }, "If the paper uses its own symbols"),
      field("The paper's symbol = the diagram's, one to a line", symbols),
      field("What a table of numbers holds, if it does not say", measure),
    ),
    study.status,
    study.output,
  );
  check(null);
}

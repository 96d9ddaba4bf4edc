/** The user's own measures, such as profit, and counts of moves, such as replacements. */

/** @import {DiagramDocument, Store} from "../types.js" */
import { element, notify } from "../dom.js";
import { boundField, problemLine, rowsIn } from "./fields.js";

/**
 * @typedef {object} Kind
 * @property {"measures" | "counts"} table
 * @property {"measure" | "count"} noun
 * @property {string} help
 * @property {[string, string]} example a name, and what it is
 * @property {(document: DiagramDocument, name: string, text: string) => void} write
 */

/** @type {Kind} */
export const MEASURES = {
  table: "measures",
  noun: "measure",
  help: "A formula in mtsf, availability, busy, visits, your counts, P(state) and any new symbols.",
  example: ["profit", "K0*availability - K1*busy"],
  write(document, name, text) {
    document.measures[name] = text.trim();
  },
};

/** @type {Kind} */
export const COUNTS = {
  table: "counts",
  noun: "count",
  help: "How often some arrows are taken, per unit time. A state stands for every arrow into it.",
  example: ["repairs", "1 -> 0; 2 -> 1"],
  write(document, name, text) {
    const separator = document.states.some((state) => state.name.includes(",")) ? ";" : /[;,]/;
    document.counts[name] = text
      .split(separator)
      .map((part) => part.trim())
      .filter(Boolean);
  },
};

/**
 * @param {Store} store
 * @param {Kind} kind
 * @param {string} name
 */
function row(store, { table, noun, write }, name) {
  const field = boundField(store, {
    attributes: { "aria-label": `Definition of ${name}`, spellcheck: "false" },
    read: (document) => [document[table][name] ?? ""].flat().join("; "),
    write: (document, text) => write(document, name, text),
  });
  const problem = problemLine(store, (one) => one[noun] === name, field.node);
  const remove = () => store.change((document) => delete document[table][name]);
  const button = element("button", { class: "quiet", "aria-label": `Remove ${name}`, onclick: remove }, "Remove");
  const node = element("div", { class: "own" }, element("span", {}, name), field.node, button, problem.node);
  return { node, update: () => [field, problem].forEach((part) => part.update()) };
}

/**
 * @param {Store} store
 * @param {Kind} kind
 */
export function ownList(store, kind) {
  const { table, noun, help, example, write } = kind;
  const box = (/** @type {string} */ what, /** @type {string} */ placeholder) =>
    element("input", { "aria-label": `${what} of a new ${noun}`, placeholder, required: true, spellcheck: "false" });
  const name = box("Name", example[0]);
  const definition = box("Definition", example[1]);
  const add = element("button", { "aria-label": `Add the ${noun}` }, "Add");
  const form = element("form", { class: "own" }, name, definition, add);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const key = name.value.trim();
    if (!key || Object.hasOwn(store.document[table], key)) {
      notify(`Give the ${noun} a name that no other has.`);
      return;
    }
    store.change((document) => write(document, key, definition.value));
    form.reset();
  });
  const list = element("div");
  const showRows = rowsIn(list, (/** @type {string} */ key) => row(store, kind, key));
  const heading = element("h2", {}, `Your own ${table}`);
  const node = element("section", {}, heading, list, form, element("small", { class: "muted" }, help));
  return { node, update: () => showRows(Object.keys(store.document[table])) };
}

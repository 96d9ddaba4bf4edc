/** The table of parameters: a value, a slider and a meaning for each symbol in use. */

/** @import {Store} from "../types.js" */
/** @import {SymbolRow} from "./answers.js" */
import { element } from "../dom.js";
import { entryField, problemLine, rowsIn } from "./fields.js";
import { slider } from "./slider.js";

/**
 * @param {Store} store
 * @param {SymbolRow} symbol
 */
export function meaningField(store, { meaning_key, shown }) {
  const attributes = { class: "meaning", "aria-label": `Meaning of ${shown}`, placeholder: "meaning (optional)" };
  const field = entryField(store, "meanings", meaning_key, attributes);
  field.node.addEventListener("pointerenter", () => (field.node.title = field.node.value));
  return field;
}

/**
 * @param {Store} store
 * @param {SymbolRow} symbol
 */
function parameterRow(store, symbol) {
  const value = entryField(store, "parameters", symbol.key, {
    class: "needed",
    "aria-label": `Value of ${symbol.shown}`,
    placeholder: "value",
    spellcheck: "false",
  });
  const parts = [
    value,
    slider(store, symbol),
    meaningField(store, symbol),
    problemLine(store, (problem) => problem.parameter === symbol.key, value.node),
  ];
  const name = element("span", { class: "symbol" }, symbol.shown);
  const node = element("div", { class: "parameter" }, name, ...parts.map((part) => part.node));
  return { node, update: () => parts.forEach((part) => part.update()) };
}

/** @param {Store} store */
export function parameterTable(store) {
  const list = element("div");
  const node = element("section", { "aria-label": "Parameters" }, element("h2", {}, "Parameters"), list);
  const showRows = rowsIn(list, (/** @type {SymbolRow} */ symbol) => parameterRow(store, symbol));
  /** @param {SymbolRow[]} symbols */
  function show(symbols) {
    node.hidden = symbols.length === 0;
    showRows(symbols);
  }
  return { node, show };
}

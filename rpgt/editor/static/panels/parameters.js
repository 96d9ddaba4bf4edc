/** The table of parameters: a value, a slider and a meaning for each symbol in use. */

/** @import {Store} from "../types.js" */
/** @import {SymbolRow} from "./answers.js" */
import { element } from "../dom.js";
import { entry, entryField, problemLine, rowsIn } from "./fields.js";
import { foldingSection } from "./folding.js";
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
  const section = foldingSection("Parameters", list);
  const showRows = rowsIn(list, (/** @type {SymbolRow} */ symbol) => parameterRow(store, symbol));
  /** @param {SymbolRow[]} symbols */
  function show(symbols) {
    section.show(
      symbols.map(({ key, shown }) => ({
        name: shown,
        text: entry(store.document.parameters, key),
        hasProblem: store.view.problems.some((problem) => problem.parameter === key),
      })),
    );
    showRows(symbols);
  }
  return { ...section, show };
}

/** Values and laws that no arrow uses any more. They are kept, out of the way, until they are removed. */

/** @import {Store} from "../types.js" */
/** @import {Symbols} from "./answers.js" */
import { element } from "../dom.js";
import { rowsIn } from "./fields.js";

/** @typedef {{table: "parameters" | "clocks", key: string, text: string}} Leftover */

/** @param {Store} store */
export function unusedList(store) {
  const summary = element("summary");
  const list = element("div");
  const node = element("details", { class: "muted" }, summary, list);
  const showRows = rowsIn(list, (/** @type {Leftover} */ { table, key, text }) => {
    const remove = () =>
      store.change((document) => {
        delete document[table][key];
        delete document.meanings[key];
      });
    const button = element("button", { class: "quiet", "aria-label": `Remove ${key}`, onclick: remove }, "Remove");
    return { node: element("div", {}, `${key} = ${text} `, button), update() {} };
  });
  /** @param {Symbols} symbols */
  function show(symbols) {
    const leftovers = /** @type {const} */ (["parameters", "clocks"]).flatMap((table) =>
      Object.entries(store.document[table])
        .filter(([key]) => !symbols[table].some((symbol) => symbol.key === key))
        .map(([key, text]) => ({ table, key, text })),
    );
    node.hidden = leftovers.length === 0;
    summary.textContent = `Not in use (${leftovers.length})`;
    showRows(leftovers);
  }
  return { node, show };
}

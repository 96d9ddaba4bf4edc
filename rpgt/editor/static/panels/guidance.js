/** What to do next, and what to mend. A mistake on the canvas has a button that selects its state or arrow. */

/** @import {Store} from "../types.js" */
/** @import {Numbers, PlacedProblem} from "./answers.js" */
import { element } from "../dom.js";

const ENTRIES = /** @type {const} */ (["parameter", "clock", "measure", "count", "meaning"]);

/**
 * @param {Store} store
 * @param {PlacedProblem} problem
 */
function placeOf(store, problem) {
  const { state, arrow } = problem;
  if (arrow || state !== undefined) {
    const selection = { states: state === undefined ? [] : [state], arrows: arrow ? [arrow] : [] };
    const words = arrow ? `Arrow ${arrow.join(" → ")}` : `State ${state}`;
    return element("button", { class: "place", onclick: () => store.setView({ selection }) }, words);
  }
  const kind = ENTRIES.find((one) => problem[one] !== undefined);
  return kind && element("strong", {}, `The ${kind} ${problem[kind]}: `);
}

/** @param {Store} store */
export function guidance(store) {
  const node = element("div", { class: "guidance", role: "status" });
  let shown = "";
  /** @param {Pick<Numbers, "next" | "problems">} answer */
  function show({ next, problems }) {
    if (JSON.stringify([next, problems]) === shown) return;
    shown = JSON.stringify([next, problems]);
    node.replaceChildren(
      ...problems.map((one) => element("p", { class: "note problem" }, placeOf(store, one), one.message)),
      ...next.map((step) => element("p", { class: "note next" }, step)),
    );
  }
  return { node, show };
}

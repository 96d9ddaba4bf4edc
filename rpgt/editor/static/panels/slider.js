/** A parameter's slider: from a tenth of the typed value to ten times it, or over the range that its use allows. */

/** @import {Store} from "../types.js" */
/** @import {SymbolRow} from "./answers.js" */
import { element } from "../dom.js";
import { entry } from "./fields.js";

const DIGITS = 3;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * @param {SymbolRow["kind"]} kind
 * @param {number} value
 * @returns {{min: number, max: number, step: number, at: number, valueAt: (position: number) => number}}
 */
function scaleAround(kind, value) {
  if (kind === "whole") return { min: 1, max: Math.max(10, 2 * value), step: 1, at: value, valueAt: Number };
  if (kind === "share" || value === 0) return { min: 0, max: 1, step: 0.01, at: value, valueAt: Number };
  const valueAt = (/** @type {number} */ position) =>
    position === 0 ? value : Number((value * 10 ** position).toPrecision(DIGITS));
  return { min: -1, max: 1, step: 0.02, at: 0, valueAt };
}

/**
 * It is at rest while the parameter is a formula, or has no value.
 * @param {Store} store
 * @param {SymbolRow} symbol
 */
export function slider(store, { key, shown, kind }) {
  const node = element("input", { type: "range", "aria-label": `Slide ${shown}` });
  let scale = scaleAround(kind, 1);
  /** @type {string | null} */
  let known = null;
  node.addEventListener("input", () => {
    const text = String(scale.valueAt(node.valueAsNumber));
    known = text;
    store.change((document) => (document.parameters[key] = text), { merge: `slide ${key}` });
  });
  function update() {
    const text = entry(store.document.parameters, key);
    node.setAttribute("aria-valuetext", text);
    if (text === known) return;
    known = text;
    node.disabled = !DECIMAL.test(text) || !Number.isFinite(Number(text));
    scale = scaleAround(kind, node.disabled ? 1 : Number(text));
    node.min = String(scale.min);
    node.max = String(scale.max);
    node.step = String(scale.step);
    node.value = String(scale.at);
  }
  return { node, update };
}

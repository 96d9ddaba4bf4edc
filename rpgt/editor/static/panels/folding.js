/** A list of values or laws that folds into one line, to leave room for the formulas. */

import { element } from "../dom.js";

/**
 * @param {string} title
 * @param {HTMLElement} list
 */
export function foldingSection(title, list) {
  const gist = element("span", { class: "gist" });
  const summary = element("summary", {}, element("h2", {}, title), gist, element("span", { class: "unfold" }, "Change"));
  const details = element("details", { class: "folding", open: true }, summary, list);
  const node = element("section", { "aria-label": title }, details);
  let wasComplete = true;

  /**
   * It unfolds when an entry comes to need the user, and never folds by itself.
   * @param {{name: string, text: string, hasProblem: boolean}[]} entries
   */
  function show(entries) {
    const isComplete = entries.every(({ text, hasProblem }) => text !== "" && !hasProblem);
    if (wasComplete && !isComplete) details.open = true;
    wasComplete = isComplete;
    node.hidden = entries.length === 0;
    gist.textContent = entries.map(({ name, text }) => `${name} = ${text || "?"}`).join(", ");
  }

  /** @param {boolean} isCrowded */
  function begin(isCrowded) {
    details.open = !(isCrowded && wasComplete);
  }

  return { node, show, begin };
}

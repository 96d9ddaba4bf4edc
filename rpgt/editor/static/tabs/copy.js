/** Copying a formula: as MathML text, which Word turns into an equation when it is pasted, or as LaTeX. */

import { element, notify } from "../dom.js";

/** @typedef {{mathml: string, latex: string}} Formula `mathml` is a whole <math> element. */

const NAMESPACE = "http://www.w3.org/1998/Math/MathML";

/**
 * Word knows MathML only by its namespace.
 * @param {string} mathml
 */
function forWord(mathml) {
  return mathml.trim().replace(/^<math\b[^>]*>/, `<math xmlns="${NAMESPACE}" display="block">`);
}

/**
 * Put plain text on the clipboard, and say so.
 * @param {string} text
 * @param {string} done what to tell the user
 */
export async function copyText(text, done) {
  try {
    await navigator.clipboard.writeText(text);
    notify(done);
  } catch {
    notify("The browser did not allow copying. Let this page use the clipboard, and try again.");
  }
}

/** @param {Formula} formula */
export function copyForWord(formula) {
  return copyText(forWord(formula.mathml), "Copied. Paste it into Word, where it becomes an equation.");
}

/** @param {Formula} formula */
export function copyAsLatex(formula) {
  return copyText(formula.latex, "Copied as LaTeX.");
}

/**
 * The two buttons that copy a formula.
 * @param {Formula} formula
 * @param {string} [name] what it is the formula of, for those who hear the page
 */
export function copyButtons(formula, name = "the formula") {
  return element(
    "span",
    { class: "copy-buttons" },
    element(
      "button",
      { type: "button", class: "quiet", "aria-label": `Copy for Word: ${name}`, onclick: () => copyForWord(formula) },
      "Copy for Word",
    ),
    element(
      "button",
      { type: "button", class: "quiet", "aria-label": `Copy as LaTeX: ${name}`, onclick: () => copyAsLatex(formula) },
      "Copy as LaTeX",
    ),
  );
}

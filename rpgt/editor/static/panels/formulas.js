/** The measures' formulas, typeset, each with its named parts and a way to copy it. */

/** @import {Formula, Formulas} from "./answers.js" */
import { element, mathml } from "../dom.js";
import { copyButtons } from "../tabs/copy.js";
import { warningLines } from "./numbers.js";
import { verdictLine } from "./verdict.js";

const TRANSFORMS = "For a clock g, g*(s) is the Laplace transform of its density, and −g*′(0) is its mean.";

/** @param {string[]} lines */
function equation(lines) {
  return element("div", { class: "equation" }, lines.map((line) => element("div", {}, mathml(line))));
}

/** @param {Formula} formula */
function formulaBlock({ name, title, note, lines, where = [], copy }) {
  const head = element("header", {}, element("h3", {}, title), copy && copyButtons(copy, title));
  const block = element("div", { class: "formula", "data-name": name }, head);
  if (!lines) block.append(element("p", { class: "muted" }, note));
  else block.append(equation(lines));
  if (where.length > 0) block.append(element("small", { class: "muted" }, "where"), ...where.map(equation));
  return block;
}

/** @param {(withLaws: boolean) => void} chooseForm */
export function formulasView(chooseForm) {
  const withLaws = element("input", { type: "checkbox", onchange: () => chooseForm(withLaws.checked) });
  const choice = element("label", { hidden: true }, withLaws, " Put in the clocks' laws");
  const verdict = verdictLine("formulas");
  const list = element("div");
  const head = element("header", {}, element("h2", {}, "Formulas"), choice);
  const node = element("section", { "aria-label": "Formulas" }, head, verdict.node, list);

  /** @param {Formulas | {error: string} | null} answer */
  function show(answer) {
    node.hidden = answer === null;
    list.classList.remove("stale");
    list.inert = false;
    if (answer === null || "error" in answer) {
      verdict.show(null);
      list.replaceChildren(...warningLines(answer ? [answer.error] : []));
      return;
    }
    choice.hidden = !answer.has_laws || (!answer.in_transforms && !withLaws.checked);
    verdict.show(answer.verdict);
    list.replaceChildren(...warningLines(answer.warnings), ...answer.formulas.map(formulaBlock));
    if (answer.in_transforms) list.append(element("small", { class: "muted" }, TRANSFORMS));
  }

  function markStale() {
    list.classList.add("stale");
    list.inert = true; // so that an old formula cannot be copied
    verdict.withdraw();
  }

  /** Say that formulas are on their way, if there are none to look at meanwhile. */
  function expect() {
    if (!node.hidden) return;
    node.hidden = false;
    list.replaceChildren(element("p", { class: "muted" }, "Working out the formulas…"));
  }

  return { node, show, markStale, expect };
}

/** The cross-check's verdict, in one line that opens to say how it was reached. */

/** @import {Verdict} from "./answers.js" */
import { element } from "../dom.js";

/** @param {"numbers" | "formulas"} subject */
export function verdictLine(subject) {
  const summary = element("summary");
  const detail = element("p");
  const node = element("details", { class: "verdict", hidden: true }, summary, detail);

  /** @param {Verdict | null} verdict */
  function show(verdict) {
    node.hidden = verdict === null;
    if (verdict === null) return;
    node.dataset.agrees = String(verdict.agrees);
    detail.textContent = verdict.detail;
    if (verdict.agrees === true) {
      summary.textContent = `Cross-check: the Markov solution agrees with these ${subject}`;
    } else if (verdict.agrees === false) {
      summary.textContent = `Cross-check FAILED. Do not use these ${subject}`;
      node.open = true;
    } else {
      summary.textContent = `These ${subject} could not all be cross-checked`;
    }
  }

  /** A verdict on an earlier diagram says nothing of this one. */
  function withdraw() {
    node.dataset.agrees = "stale";
    summary.textContent = `Out of date: these ${subject} are from before your last change`;
    detail.textContent = "";
  }

  return { node, show, withdraw };
}

/** The measures' numbers, and what they rest on: the initial and failed states, and the warnings. */

/** @import {Results, Value} from "./answers.js" */
import { element } from "../dom.js";
import { inWords } from "../words.js";
import { verdictLine } from "./verdict.js";

const NONE_BUSY = "No state is marked Busy, so the busy period is 0. Click each state with a repair, and tick Busy.";

/** @param {Value[]} values */
function valueRows(values) {
  return values.map(({ name, title, text }) =>
    element("div", {}, element("dt", {}, title), element("dd", { "data-name": name }, text ?? "–")),
  );
}

/** @param {string[]} warnings */
export function warningLines(warnings) {
  return warnings.map((text) => element("p", { class: "note warning" }, text));
}

/** @param {Results} results */
function startAndFailure({ initial, failed }) {
  if (failed.length === 0) return `The initial state is ${initial}.`;
  const subject = failed.length === 1 ? "state is" : "states are";
  return `The initial state is ${initial}. The failed ${subject} ${inWords(failed)}.`;
}

/** `node` stays in sight while the panel scrolls, and `footing` does not. */
export function numbersView() {
  const measures = element("dl", { class: "values" });
  const verdict = verdictLine("numbers");
  const node = element("section", { class: "numbers", "aria-label": "Numbers" }, measures, verdict.node);
  const states = element("p", { class: "muted" });
  const noneBusy = element("p", { class: "muted" }, NONE_BUSY);
  const warnings = element("div");
  const chances = element("dl", { class: "values" });
  const more = element("details", {}, element("summary", {}, "Long-run probability of each state"), chances);
  const footing = element("div", {}, states, noneBusy, warnings, more);

  /** @param {boolean} isStale */
  function mark(isStale) {
    for (const part of [measures, footing]) part.classList.toggle("stale", isStale);
    if (isStale) verdict.withdraw();
  }

  /** @param {Results | null} results */
  function show(results) {
    node.hidden = results === null;
    footing.hidden = results === null;
    if (results === null) return;
    const hasNumbers = results.measures.some((measure) => measure.text !== null);
    measures.replaceChildren(...valueRows(results.measures));
    chances.replaceChildren(...valueRows(results.probabilities));
    more.hidden = results.probabilities.every((chance) => chance.text === null);
    verdict.show(hasNumbers ? results.verdict : null);
    states.textContent = startAndFailure(results);
    noneBusy.hidden = results.has_busy;
    warnings.replaceChildren(...warningLines(results.warnings));
    mark(false);
  }

  return { node, footing, show, markStale: () => mark(true) };
}

/** The live results: puts the panels together, and keeps them up with the diagram. */

/** @import {Store} from "../types.js" */
/** @import {Law, Numbers, SymbolRow, Symbols} from "./answers.js" */
import { job } from "../api.js";
import { element } from "../dom.js";
import { clockTable } from "./clocks.js";
import { description } from "./description.js";
import { formulasView } from "./formulas.js";
import { guidance } from "./guidance.js";
import { numbersView } from "./numbers.js";
import { COUNTS, MEASURES, ownList } from "./own-measures.js";
import { parameterTable } from "./parameters.js";
import { unusedList } from "./unused.js";
import { Updates } from "./updates.js";

/** More rows of values than this would push the first formula off a small screen. A clock takes two. */
const MOST_OPEN_ROWS = 5;

/**
 * While a mistake keeps the diagram from being read, the rows stay, and each entry of the document has one.
 * @param {SymbolRow[]} rows
 * @param {Record<string, string>} table
 * @returns {SymbolRow[]}
 */
function withEntries(rows, table) {
  const others = Object.keys(table).filter((key) => !rows.some((row) => row.key === key));
  return [...rows, ...others.map((key) => ({ key, meaning_key: key, shown: key, kind: /** @type {const} */ ("any") }))];
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const advice = guidance(store);
  const numbers = numbersView();
  const parameters = parameterTable(store);
  const clocks = clockTable(store);
  const unused = unusedList(store);
  const formulas = formulasView((withLaws) => {
    updates.withLaws = withLaws;
    updates.refresh();
  });
  const typed = [ownList(store, MEASURES), ownList(store, COUNTS), description(store)];
  /** @type {Law[]} */
  let laws = [];
  /** @type {Symbols} */
  let symbols = { parameters: [], clocks: [] };
  let isJustOpened = true;

  function showFields() {
    parameters.show(symbols.parameters);
    clocks.show(symbols.clocks, laws);
    unused.show(symbols);
    const { arrows, measures, counts, assumptions } = store.document;
    const isTooEarly = arrows.length === 0 && Object.keys({ ...measures, ...counts, ...assumptions }).length === 0;
    for (const part of typed) {
      part.update();
      part.node.hidden = isTooEarly;
    }
  }

  function clear() {
    numbers.show(null);
    formulas.show(null);
    advice.show({ next: ["Calculating…"], problems: [] });
  }

  /**
   * Numbers that a slider has already left behind are shown too, as stale, so that they move with it.
   * @param {Numbers} answer
   * @param {boolean} isCurrent
   */
  function showNumbers(answer, isCurrent) {
    if (!isCurrent) {
      if (answer.results && !numbers.node.hidden) numbers.show(answer.results);
      numbers.markStale();
      return;
    }
    if (answer.results) {
      numbers.show(answer.results);
      formulas.expect();
    } else if (store.document.arrows.length === 0) {
      clear();
    }
    advice.show(answer);
    symbols = answer.symbols ?? {
      parameters: withEntries(symbols.parameters, store.document.parameters),
      clocks: withEntries(symbols.clocks, store.document.clocks),
    };
    store.setView({ problems: answer.problems, regenerative: answer.results?.regenerative ?? [] });
    showFields();
    if (isJustOpened) {
      const isCrowded = symbols.parameters.length + 2 * symbols.clocks.length > MOST_OPEN_ROWS;
      for (const part of [parameters, clocks]) part.begin(isCrowded);
      isJustOpened = false;
    }
    container.setAttribute("aria-busy", "false");
  }

  store.subscribe((reason) => {
    if (reason === "replace") {
      symbols = { parameters: [], clocks: [] };
      isJustOpened = true;
      clear();
    }
    if (reason !== "view") showFields();
  });
  const updates = new Updates(store, {
    outdated() {
      container.setAttribute("aria-busy", "true");
      numbers.markStale();
      formulas.markStale();
    },
    numbers: showNumbers,
    formulas: formulas.show,
  });

  document.head.append(element("link", { rel: "stylesheet", href: "panels/results.css" }));
  container.classList.add("live");
  const top = element("div", { class: "in-sight" }, numbers.node, advice.node);
  const rest = [parameters, clocks, unused, formulas, ...typed].map((part) => part.node);
  container.append(top, element("div", { class: "below" }, numbers.footing, rest));
  clear();
  showFields();
  updates.refresh();
  job("laws").then((answer) => {
    laws = answer.laws ?? [];
    showFields();
  });
}

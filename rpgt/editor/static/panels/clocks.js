/** The clocks: a law from the menu for each, with a box for each of its arguments. */

/** @import {Store} from "../types.js" */
/** @import {Law, SymbolRow} from "./answers.js" */
import { element } from "../dom.js";
import { entry, problemLine, rowsIn, setEntry } from "./fields.js";
import { foldingSection } from "./folding.js";
import { readLaw, writeLaw } from "./law-text.js";
import { meaningField } from "./parameters.js";

const GENERAL = "Any law (formulas only)";
/** @type {Law} For a law that the menu cannot show. */
const TYPED = { name: "", title: "Typed in full", arguments: ["law"], hint: "Such as erlang(2, mu).", by_formula: true };

/**
 * @param {Store} store
 * @param {SymbolRow} clock
 * @param {Law[]} laws
 */
function clockRow(store, clock, laws) {
  const choices = [...laws, TYPED];
  const options = [GENERAL, ...choices.map((law) => law.title)].map((title) => element("option", {}, title));
  const menu = element("select", { "aria-label": `Law of ${clock.shown}` }, options);
  const boxes = element("div", { class: "arguments" });
  const chosen = () => choices.find((law) => law.title === menu.value);
  /** @type {string | null} what the document said when it last matched the row */
  let known = null;

  function write() {
    const law = chosen();
    const values = [...boxes.querySelectorAll("input")].map((box) => box.value);
    let text = "";
    if (law === TYPED) text = values.join("").trim();
    else if (law) text = writeLaw(law, values);
    known = text;
    store.change((document) => setEntry(document.clocks, clock.key, text), { merge: `law ${clock.key}` });
  }

  /** @param {string[]} values */
  function showBoxes(values) {
    const law = chosen();
    boxes.hidden = !law;
    const labels = (law?.arguments ?? []).map((argument, k) => {
      const box = element("input", {
        class: "needed",
        "aria-label": `${argument} of ${clock.shown}`,
        placeholder: law?.by_formula ? "formula" : "value",
        spellcheck: "false",
        value: values[k],
        oninput: write,
      });
      return element("label", { class: law?.by_formula ? "wide" : null }, argument, box);
    });
    boxes.replaceChildren(...labels, element("small", { class: "muted" }, law?.hint));
  }

  menu.addEventListener("change", () => {
    showBoxes(chosen() === TYPED ? [known ?? ""] : []);
    write();
  });
  const meaning = meaningField(store, clock);
  const problem = problemLine(store, (one) => one.clock === clock.key, menu);

  function update() {
    meaning.update();
    problem.update();
    const text = entry(store.document.clocks, clock.key);
    if (text === known) return;
    known = text;
    const isGeneral = text === "" || text === "general";
    const { law, values } = readLaw(text, laws) ?? { law: TYPED, values: [text] };
    menu.value = isGeneral ? GENERAL : law.title;
    showBoxes(values);
  }

  const name = element("span", { class: "symbol" }, `${clock.shown}(t)`);
  return { node: element("div", { class: "clock" }, name, menu, meaning.node, boxes, problem.node), update };
}

/** @param {Store} store */
export function clockTable(store) {
  const list = element("div");
  const section = foldingSection("Clocks", list);
  const showRows = rowsIn(list, (/** @type {{clock: SymbolRow, laws: Law[]}} */ { clock, laws }) =>
    clockRow(store, clock, laws),
  );
  /**
   * @param {SymbolRow[]} clocks
   * @param {Law[]} laws
   */
  function show(clocks, laws) {
    section.show(
      clocks.map(({ key, shown }) => ({
        name: shown,
        text: entry(store.document.clocks, key),
        hasProblem: store.view.problems.some((problem) => problem.clock === key),
      })),
    );
    showRows(clocks.map((clock) => ({ clock, laws })));
  }
  return { ...section, show };
}

/** The report, the figure and the tables of a paper, as files. */

/** @import {Store} from "../types.js" */
/** @import {Option} from "./controls.js" */
import { job, saveAs } from "../api.js";
import { element } from "../dom.js";
import { choice, field, offer } from "./controls.js";
import { download } from "./errands.js";
import { DOCUMENTS, PICTURES, STYLES, TABLES } from "./formats.js";
import { log } from "./log.js";
import { warningNotes } from "./study.js";
import { style as styleOfWorking } from "./working.js";

/** @type {Option[]} */
const TABLE_NAMES = [
  ["measures", "Measures"],
  ["states", "States"],
  ["paths", "Paths"],
  ["circuits", "Circuits"],
  ["base-paths", "Paths from the base state"],
  ["probabilities", "Transition probabilities"],
  ["sojourn", "Mean sojourn times"],
  ["factors", "Factors V"],
];

/** @type {Option[]} */
const DIAGRAM_FILES = [
  ["xlsx", "Excel"],
  ["csv", "CSV"],
  ["tsv", "Text with tabs"],
  ["toml", "TOML"],
  ["json", "JSON"],
  ["dot", "Graphviz DOT"],
  ["graphml", "GraphML"],
  ["prism", "PRISM"],
];

/**
 * The states and arrows as a file, even those made from a form of units, which Save keeps.
 * @param {Store} store
 * @param {string} format
 */
async function exportDiagram(store, format) {
  const answer = await job("export", { document: { ...store.document, description: undefined }, format });
  if (answer.cancelled) return { error: "That was interrupted. Try again." };
  if (answer.error) return answer;
  saveAs(answer);
  if (store.document.description) answer.warnings.push("It holds the states and arrows. Use Save to keep the form of units.");
  return answer;
}

/**
 * @param {Store} store
 * @param {{what: string, title: string, about: string}} product
 * @param {[key: string, title: string, select: HTMLSelectElement][]} choices
 */
function card(store, { what, title, about }, choices) {
  const outcome = element("div", { role: "status" });
  const button = element("button", { class: what === "report" ? "primary" : null }, `Download ${what}`);
  let isBusy = false;

  async function save() {
    if (isBusy) return;
    if (store.document.states.length === 0) {
      outcome.replaceChildren(element("p", { class: "tab-note" }, "Draw some states and arrows first."));
      return;
    }
    isBusy = true;
    outcome.replaceChildren(element("p", { class: "tab-status" }, `Preparing the ${what}…`));
    const chosen = Object.fromEntries(choices.map(([key, , select]) => [key, select.value]));
    const data = chosen.with_data ? { log: log.payload } : {};
    const answer = await (what === "diagram"
      ? exportDiagram(store, chosen.format)
      : download({ document: store.document, base: store.view.base, what, ...chosen, ...data }));
    isBusy = false;
    if (answer.error) {
      outcome.replaceChildren(element("p", { class: "tab-note" }, `The ${what} cannot be made yet.\n${answer.error}`));
    } else {
      const done = element("p", { class: "muted" }, `Downloaded ${answer.name}.`);
      outcome.replaceChildren(done, ...warningNotes(answer.warnings));
    }
  }

  button.addEventListener("click", save);
  store.subscribe((reason) => {
    if (reason !== "view" && !isBusy) outcome.replaceChildren();
  });
  const fields = choices.map(([, name, select]) => field(name, select));
  return element(
    "section",
    { class: "tab-card", "aria-label": title },
    element("h2", {}, title),
    element("p", { class: "muted" }, about),
    element("div", { class: "tab-form" }, fields, button),
    outcome,
  );
}

/** @param {HTMLSelectElement} select whether the report has the data, which it has unless the user says no */
function offerLog(select) {
  select.disabled = log.file === null;
  if (log.file === null) return offer(select, [["", "No log"]], "");
  /** @type {Option[]} */
  const options = [
    ["yes", `With ${log.file.name}`],
    ["", "Without the log"],
  ];
  return offer(select, options, "yes");
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const style = choice(STYLES);
  const followWorking = () => (style.value = styleOfWorking.value);
  styleOfWorking.addEventListener("change", followWorking);
  followWorking();
  const data = choice([]);
  log.addEventListener("change", () => offerLog(data));
  offerLog(data);
  container.append(
    card(store, { what: "report", title: "Report", about: "The figure, the working, tables and graphs, as a paper." }, [
      ["style", "Style", style],
      ["with_data", "Data", data],
      ["format", "Format", choice(DOCUMENTS)],
    ]),
    card(store, { what: "figure", title: "Figure", about: "The diagram as you drew it, in black and white." }, [
      ["format", "Format", choice(PICTURES)],
    ]),
    card(store, { what: "table", title: "Tables", about: "Any one table of a paper, on its own." }, [
      ["table", "Table", choice(TABLE_NAMES)],
      ["format", "Format", choice(TABLES)],
    ]),
    card(store, { what: "diagram", title: "Diagram", about: "Its states, arrows and values, for another program." }, [
      ["format", "Format", choice(DIAGRAM_FILES)],
    ]),
    element("p", { class: "muted" }, "Graphs and the review have their own buttons, under Graphs and Check."),
  );
}

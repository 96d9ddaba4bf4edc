/** Estimates from a failure log, with their limits, and the way to put them into the diagram. */

/** @import {Store} from "../types.js" */
/** @import {Choice} from "../shell/choosing.js" */
/** @import {Option} from "./controls.js" */
import { element, notify } from "../dom.js";
import { content } from "./content.js";
import { choice, field, fileRow } from "./controls.js";
import { log } from "./log.js";
import { Study } from "./study.js";

/** @type {Record<string, [title: string, options: Option[]]>} */
const SETTINGS = {
  time_unit: [
    "Rates are per",
    [["", "not stated"], ...["second", "minute", "hour", "day", "week", "month", "year"].map(unitOption)],
  ],
  date_order: [
    "Dates have",
    [
      ["", "not stated"],
      ["dmy", "day first"],
      ["mdy", "month first"],
      ["ymd", "year first"],
    ],
  ],
  confidence: [
    "Limits",
    [
      ["", "95%"],
      ["0.9", "90%"],
      ["0.99", "99%"],
    ],
  ],
};

const LAYOUTS = [
  ["time, state", "When the system entered each state."],
  ["cause, down, up", "Outages. Each cause is the name of a state."],
  ["lambda, g, …", "Times to failure or of repair, in a column for each rate or clock, headed by its name."],
  ["name, time, censored", "The same in rows. Censored is yes for a time that was cut short."],
  ["name, events, exposure", "A count over a total time, for a rate."],
];

/**
 * @param {string} unit
 * @returns {Option}
 */
function unitOption(unit) {
  return [`${unit}s`, unit];
}

function layoutHelp() {
  const rows = LAYOUTS.map(([headings, meaning]) =>
    element("tr", {}, element("th", { scope: "row" }, headings), element("td", {}, meaning)),
  );
  return element(
    "div",
    {},
    element("p", {}, "A log gives estimates of the diagram's rates and laws. It is a table with one of these rows of headings:"),
    element("table", { class: "tab-listing tab-layouts" }, element("tbody", {}, rows)),
  );
}

/**
 * @param {string} setting
 * @param {string} title
 * @param {HTMLSelectElement | HTMLInputElement} control
 */
function settingField(setting, title, control) {
  const follow = () => (control.value = log.settings[setting] ?? "");
  control.addEventListener("change", () => log.set(setting, control.value.trim()));
  log.addEventListener("change", follow);
  follow();
  return field(title, control);
}

function readingFields() {
  const menus = Object.entries(SETTINGS).map(([setting, [title, options]]) => settingField(setting, title, choice(options)));
  const start = settingField("start", "Observed from", element("input", { placeholder: "the first entry", size: 16 }));
  const end = settingField("end", "Observed until", element("input", { placeholder: "the last entry", size: 16 }));
  return [element("div", { class: "tab-form" }, menus), element("div", { class: "tab-form" }, start, end)];
}

/** @param {Choice} asked */
function question({ setting, question: words, options }) {
  const cards = options.map(({ value, title, sample }) =>
    element("button", { onclick: () => log.set(setting, value) }, element("strong", {}, title), element("small", {}, sample)),
  );
  return [element("p", { class: "tab-note warning" }, words), element("div", { class: "gallery" }, cards)];
}

/**
 * @param {Store} store
 * @param {Record<string, string>} values
 */
function useButton(store, values) {
  const names = Object.keys(values);
  if (names.length === 0) return [];
  if (names.every((name) => store.document.parameters[name] === values[name])) {
    return [element("p", { class: "tab-note good" }, "The diagram has these estimates.")];
  }
  function use() {
    if (button.closest(".stale")) return notify("These estimates are out of date. Wait for the new ones.");
    store.change((diagram) => Object.assign(diagram.parameters, values));
    return notify("The estimates are in the diagram. Undo brings back your values.");
  }
  const button = element("button", { class: "primary", onclick: use }, "Put the estimates into the diagram");
  return [element("div", { class: "tab-form" }, button)];
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const file = fileRow(container, { noun: "log", label: "Failure log", formats: "Excel or CSV", take: (one) => log.take(one) });
  const bayes = element("input", { type: "checkbox" });
  const compare = element("input", { type: "checkbox" });
  const help = layoutHelp();
  const settings = element(
    "div",
    {},
    readingFields(),
    element(
      "div",
      { class: "tab-form" },
      element("label", {}, bayes, " Bayesian estimates"),
      element("label", {}, compare, " Compare laws"),
    ),
  );

  const study = new Study(container, store, {
    job: "estimate",
    empty: "Draw or open the diagram first. The log gives values to its parameters.",
    payload: () => log.payload && { log: log.payload },
    show(answer, request) {
      if (answer.choice) return question(answer.choice);
      return [...useButton(store, answer.values), content(answer.content, "estimate", request)];
    },
    file: () => log.file,
    fileHelp: layoutHelp,
  });

  function update() {
    file.show(log.file);
    settings.hidden = log.file === null;
    help.hidden = log.file !== null;
    bayes.checked = Boolean(log.settings.bayes);
    compare.checked = Boolean(log.settings.compare);
    study.refresh();
  }

  bayes.addEventListener("change", () => log.set("bayes", bayes.checked ? "yes" : ""));
  compare.addEventListener("change", () => log.set("compare", compare.checked ? "yes" : ""));
  log.addEventListener("change", update);
  container.append(file.node, help, settings, study.status, study.output);
  update();
}

/** Estimates from a failure log, with their limits, and the way to put them into the diagram. */

/** @import {Store} from "../types.js" */
/** @import {Choice} from "../shell/choosing.js" */
/** @import {Option} from "./controls.js" */
import { element, notify } from "../dom.js";
import { uploadOf } from "../shell/opening.js";
import { content } from "./content.js";
import { acceptDrops, choice, field } from "./controls.js";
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
  ["cause, down, up", "Outages. Each cause is the name of a state."],
  ["time, state", "When the system entered each state."],
  ["name, time, censored", "Durations for a rate or a clock. The last column may be left out."],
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
    element("p", {}, "Estimate the diagram's rates and laws from your records. A log is a table with these headings:"),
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
  const picker = element("input", { type: "file", hidden: true, "aria-label": "Failure log" });
  const name = element("p", { class: "tab-file" });
  const remove = element("button", { class: "quiet", onclick: () => log.take(null) }, "Remove");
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
  });

  function update() {
    name.textContent = log.file?.name ?? "or drop one on the page: Excel or CSV";
    name.classList.toggle("muted", log.file === null);
    remove.hidden = log.file === null;
    settings.hidden = log.file === null;
    help.hidden = log.file !== null;
    bayes.checked = Boolean(log.settings.bayes);
    compare.checked = Boolean(log.settings.compare);
    study.refresh();
  }

  /** @param {File} file */
  async function take(file) {
    const upload = await uploadOf(file);
    if (upload) log.take(upload);
  }

  picker.addEventListener("change", async () => {
    if (picker.files?.length) await take(picker.files[0]);
    picker.value = "";
  });
  bayes.addEventListener("change", () => log.set("bayes", bayes.checked ? "yes" : ""));
  compare.addEventListener("change", () => log.set("compare", compare.checked ? "yes" : ""));
  log.addEventListener("change", update);
  acceptDrops(container, take);

  const choose = element("button", { onclick: () => picker.click() }, "Choose a log…");
  container.append(element("div", { class: "tab-form" }, choose, name, remove, picker), help, settings, study.status, study.output);
  update();
}

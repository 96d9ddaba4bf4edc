/** Checking somebody's equations, typed or in a manuscript, against the diagram. */

/** @import {Store, TransferredFile} from "../types.js" */
import { readFile } from "../api.js";
import { element, notify } from "../dom.js";
import { content } from "./content.js";
import { acceptDrops, field } from "./controls.js";
import { downloadMenu } from "./errands.js";
import { DOCUMENTS } from "./formats.js";
import { Study } from "./study.js";

/** @typedef {{text?: string, file?: TransferredFile}} Material */

const EXAMPLE = "One to a line, such as\np01 = λ/(λ + α)\nMTSF = (2λ + w)/λ^2";
const STALE_TEXT = "The text has changed. Press Check.";

/** @param {{agrees: boolean | null, not_checked: number}} answer */
function verdict({ agrees, not_checked }) {
  const leftOut = not_checked > 0 ? ` Not checked: ${not_checked}, listed below.` : "";
  if (agrees) return element("p", { class: "tab-note good" }, "Everything agrees with the diagram.");
  if (agrees === false) return element("p", { class: "tab-note danger" }, `Something disagrees.${leftOut}`);
  return element("p", { class: "tab-note warning" }, `No fault was found, but not everything was settled.${leftOut}`);
}

/**
 * Saved claims are copied from the diagram's source, so a verdict against them is no fault of the user's.
 * @param {string} source
 */
function whoseSlips(source) {
  if (!source) return [];
  const words =
    `These claims are as printed in the paper: ${source}. Unless the diagram has been changed, ` +
    "those that disagree are the paper's own slips, not yours or rpgt's.";
  return [element("p", { class: "tab-note" }, words)];
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const text = element("textarea", { rows: 5, placeholder: EXAMPLE, spellcheck: "false" });
  const symbols = element("textarea", { rows: 2, placeholder: "AV_2 = availability", spellcheck: "false" });
  const measure = element("input", { placeholder: "availability" });
  const picker = element("input", { type: "file", hidden: true, "aria-label": "Manuscript" });
  /** @type {Material | null} what was last handed in */
  let material = null;
  let hints = {};

  const study = new Study(container, store, {
    job: "verify",
    empty: "Draw the diagram first. Equations are checked against it.",
    payload() {
      if (material !== null) return { ...material, ...hints };
      return store.document.claims.length > 0 ? {} : null;
    },
    show(answer, request) {
      const subject = material?.file?.name ?? (material ? "Your equations" : "The claims saved with this diagram");
      if (material?.text !== undefined && material.text !== text.value) {
        queueMicrotask(() => study.markStale(STALE_TEXT));
      }
      return [
        element("div", { class: "tab-heading" }, element("h2", {}, subject), downloadMenu("review", DOCUMENTS, request)),
        verdict(answer),
        ...(material === null && answer.agrees === false ? whoseSlips(store.document.source) : []),
        content(answer.content, "verify", request),
      ];
    },
  });

  /** @param {Material | null} given */
  function check(given) {
    material = given;
    hints = { symbols: symbols.value, measure: measure.value.trim() };
    study.retry();
  }

  function checkText() {
    if (text.value.trim() !== "") return check({ text: text.value });
    if (!material?.file && store.document.claims.length === 0) notify("Type an equation, or choose a manuscript.");
    return check(material?.file ? material : null);
  }

  /** @param {File} file */
  async function checkFile(file) {
    try {
      check({ file: await readFile(file) });
    } catch {
      notify(`${file.name} could not be read. Close it in other programs, and try again.`);
    }
  }

  text.addEventListener("input", () => {
    if (material?.text !== undefined) study.markStale(STALE_TEXT);
  });
  text.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) checkText();
  });
  for (const hint of [symbols, measure]) hint.addEventListener("change", () => check(material));
  picker.addEventListener("change", async () => {
    if (picker.files?.length) await checkFile(picker.files[0]);
    picker.value = "";
  });
  acceptDrops(container, checkFile);

  container.append(
    field("Type or paste equations", text),
    element(
      "div",
      { class: "tab-form" },
      element("button", { class: "primary", title: "Ctrl+Enter", onclick: checkText }, "Check"),
      element("button", { onclick: () => picker.click() }, "Choose a manuscript…"),
      element("p", { class: "muted" }, "or drop one here: Word, LaTeX, Excel"),
      picker,
    ),
    element(
      "details",
      {},
      element("summary", { class: "muted" }, "If the paper uses its own symbols"),
      field("The paper's symbol = the diagram's, one to a line", symbols),
      field("What a table of numbers holds, if it does not say", measure),
    ),
    study.status,
    study.output,
  );
}

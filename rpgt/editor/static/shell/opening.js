/** The ways to another diagram: an empty page, the gallery, a file, or a pasted table. */

/** @import {DiagramDocument} from "../types.js" */
/** @import {Work} from "./work.js" */
import { job, readFile } from "../api.js";
import { element, isTextField, notify } from "../dom.js";
import { log } from "../tabs/log.js";
import { openAsChosen } from "./choosing.js";
import { ask, tell } from "./dialogs.js";
import { gallery } from "./gallery.js";
import { readRescue } from "./rescue.js";
import { save } from "./saving.js";

/** The server's limit, checked here too so that a film dropped by mistake is not read into memory. */
const MOST_MEGABYTES = 20;
const TABLE_EXAMPLE = "from\tto\trate\n0\t1\tlambda\n1\t0\tmu";

/** @param {Work} work */
export async function mayReplace(work) {
  const { states, description } = work.store.document;
  if (!work.isUnsaved || (states.length === 0 && !description)) return true;
  const answer = await ask("Save your changes first?", ["The diagram on the page has changes that are not saved."], {
    save: "Save",
    discard: "Don't save",
  });
  if (answer !== "save") return answer === "discard";
  await save(work);
  return !work.isUnsaved;
}

/**
 * @param {Work} work
 * @param {{document: DiagramDocument, error?: string, cancelled?: boolean, warnings?: string[]}} answer
 * @param {string | null} name
 */
async function showOpened(work, answer, name) {
  if (answer.cancelled) return notify("Opening was interrupted. Try again.");
  if (answer.error) return tell(`${name ?? "The table"} could not be opened`, answer.error);
  if (!(await mayReplace(work))) return;
  work.show(answer.document, name);
  notify(`Opened ${name ?? "the table"}.`);
  if (answer.warnings?.length) await tell("Check what was read", ...answer.warnings);
}

/** @param {Work} work */
export async function startEmpty(work) {
  if (await mayReplace(work)) work.show({}, null);
}

/** @param {Work} work */
export async function chooseExample(work) {
  const answer = await job("gallery", { document: undefined });
  if (answer.cancelled) return;
  if (answer.error) return tell("The gallery could not be opened", answer.error);
  const name = await ask("Start from an example", [gallery(answer.examples)], {});
  if (!name) return;
  notify(`Opening ${name}…`);
  await showOpened(work, await job("example", { document: undefined, name }), name);
}

/**
 * The file as jobs take it, or null once the user has been told why not.
 * @param {File} file
 */
export async function uploadOf(file) {
  let cause = `It is larger than ${MOST_MEGABYTES} MB. Is it the right file?`;
  if (file.size <= MOST_MEGABYTES * 1e6) {
    const upload = await readFile(file).catch(() => null);
    if (upload) return upload;
    cause = "The browser cannot read it. It may be a folder, or open in another program.";
  }
  await tell(`${file.name} could not be opened`, cause);
  return null;
}

/**
 * The symbols of a diagram, also those that have no value or law yet.
 * @param {DiagramDocument} diagram
 */
function namesIn({ parameters, clocks, arrows }) {
  const inLabels = arrows.flatMap(({ rate }) => rate.match(/\p{L}[\p{L}\p{N}_]*/gu) ?? []);
  return [...new Set([...Object.keys(parameters), ...Object.keys(clocks), ...inLabels])];
}

/**
 * A failure log goes to the Data tab, and leaves the diagram as it is.
 * @param {Work} work
 * @param {File} file
 */
async function openFile(work, file) {
  const upload = await uploadOf(file);
  if (!upload) return;
  const rescued = await readRescue(file);
  if (rescued) return showOpened(work, { document: rescued }, file.name);
  notify(`Opening ${file.name}…`);
  const answer = await openAsChosen(upload, namesIn(work.store.document));
  if (answer?.log) {
    log.take(upload, answer.log);
    document.getElementById("tab-data")?.click();
    notify(`${file.name} is a failure log. The diagram stays as it is.`);
  } else if (answer) {
    await showOpened(work, answer, file.name);
  }
}

/** @param {Work} work */
export function chooseFile(work) {
  const input = element("input", { type: "file" });
  input.addEventListener("change", () => {
    if (input.files?.length) openFile(work, input.files[0]);
  });
  input.click();
}

/**
 * Ask for a table, and again with the cause for as long as it cannot be read.
 * @param {Work} work
 * @param {string} [text]
 */
export async function pasteTable(work, text = "") {
  const cells = element("textarea", { rows: 10, "aria-label": "The table", placeholder: TABLE_EXAMPLE, wrap: "off" });
  cells.value = text;
  const help = "Copy the cells in Excel, with their headings, and paste them here: a row for each arrow, or a matrix of rates.";
  const problem = element("p", { class: "refusal", role: "alert" });
  while (await ask("Paste a table", [help, cells, problem], { draw: "Draw it" })) {
    const answer = await job("paste", { document: undefined, text: cells.value });
    if (!answer.error) return showOpened(work, answer, null);
    problem.textContent = answer.error;
  }
}

/**
 * Take a file dropped, or a table pasted, anywhere that has no use of its own for it.
 * @param {Work} work
 */
export function acceptDropsAndPastes(work) {
  const isBusy = () => document.querySelector("dialog[open]") !== null;
  const showTarget = (/** @type {boolean} */ shown) => document.body.classList.toggle("dropping", shown);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    showTarget(!event.defaultPrevented && !isBusy());
    event.preventDefault();
  });
  addEventListener("dragleave", () => showTarget(false), { capture: true });
  addEventListener("drop", () => showTarget(false), { capture: true });
  addEventListener("drop", (event) => {
    const files = event.dataTransfer?.files;
    if (!files?.length || event.defaultPrevented) return;
    event.preventDefault();
    if (files.length > 1) notify("Drop one file at a time.");
    else if (!isBusy()) openFile(work, files[0]);
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (event.defaultPrevented || isTextField(event.target) || isBusy() || !text.includes("\t")) return;
    event.preventDefault();
    pasteTable(work, text);
  });
}

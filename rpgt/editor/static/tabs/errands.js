/** Downloads and copies. They take turns, since the server would cancel one download for the next. */

/** @import {Option} from "./controls.js" */
import { job, saveAs } from "../api.js";
import { element, notify } from "../dom.js";
import { openMenu } from "./controls.js";
import { copyText } from "./copy.js";

/** @type {Promise<unknown>} */
let lastErrand = Promise.resolve();

/**
 * @param {string} name
 * @param {object} payload
 */
async function errand(name, payload) {
  const turn = lastErrand.then(() => job(name, payload));
  lastErrand = turn;
  const answer = await turn;
  return answer.cancelled ? { error: "That was interrupted. Try again." } : answer;
}

/**
 * Make a file and hand it to the browser.
 * @param {object} payload
 * @returns {Promise<{error?: string, name?: string, warnings?: string[]}>}
 */
export async function download(payload) {
  const answer = await errand("download", payload);
  if (!answer.error) saveAs(answer);
  return answer;
}

/** @param {object} payload that of a table */
async function copyTable(payload) {
  const answer = await errand("copy", payload);
  if (answer.error) notify(answer.error);
  else await copyText(answer.text, "Copied the table as LaTeX.");
}

/**
 * A button that offers something on the page in each of its formats.
 * @param {string} what table, plot or review
 * @param {Option[]} formats
 * @param {object} payload the request whose answer is on the page, so that the file holds the same
 */
export function downloadMenu(what, formats, payload) {
  const title = `Download ${what === "plot" ? "graph" : what}`;
  const button = element("button", { class: "tab-download", "aria-haspopup": "true" }, title);

  /** @param {string} format */
  async function save(format) {
    button.textContent = "Preparing…";
    const answer = await download({ ...payload, what, format });
    button.textContent = title;
    notify(answer.error ?? `Downloaded ${answer.name}.`);
  }

  /** @type {[string, () => unknown][]} */
  const actions = formats.map(([format, name]) => [name, () => save(format)]);
  if (what === "table") actions.push(["Copy as LaTeX", () => copyTable(payload)]);
  button.addEventListener("click", () => openMenu(button, actions));
  return button;
}

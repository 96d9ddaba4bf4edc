/** Opening a file that needs a choice: of its sheet or page, of its code page, or between a diagram and a log. */

/** @import {TransferredFile} from "../types.js" */
import { job } from "../api.js";
import { element } from "../dom.js";
import { ask } from "./dialogs.js";

/**
 * @typedef {object} Choice
 * @property {string} setting
 * @property {string} question
 * @property {{value: string, title: string, sample: string}[]} options
 */

/**
 * @param {string} name
 * @param {Choice} choice
 */
async function choose(name, { question, options }) {
  const cards = options.map(({ title, sample }, index) =>
    element("button", { value: index }, element("strong", {}, title), element("small", {}, sample)),
  );
  const index = await ask(`Open ${name}`, [question, element("div", { class: "gallery" }, cards)], {});
  return index === "" ? null : options[Number(index)].value;
}

/**
 * @param {TransferredFile} file
 * @param {string[]} names the parameters and clocks on the page, by which a log may head its columns
 * @returns {Promise<any>} the answer of the job `open`, or null if the user cancelled
 */
export async function openAsChosen(file, names) {
  /** @type {Record<string, string>} */
  const chosen = {};
  for (;;) {
    const answer = await job("open", { document: undefined, file, names, ...chosen });
    if (!answer.choice) return answer;
    const value = await choose(file.name, answer.choice);
    if (value === null) return null;
    chosen[answer.choice.setting] = value;
  }
}

/** Opening a file that needs a choice: of its sheet or page, its code page, its constants, or diagram or log. */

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
 * @param {string} file
 * @param {{name: string, question: string, example: string}} constant
 */
async function valueOf(file, { name, question, example }) {
  const box = element("input", { placeholder: `such as ${example}`, spellcheck: "false" });
  const answer = await ask(`Open ${file}`, [question, element("label", {}, `Value of ${name} `, box)], { open: "Open" });
  return answer === "" ? null : box.value;
}

/**
 * @param {TransferredFile} file
 * @param {string[]} names the parameters and clocks on the page, by which a log may head its columns
 * @returns {Promise<any>} the answer of the job `open`, or null if the user cancelled
 */
export async function openAsChosen(file, names) {
  /** @type {Record<string, string>} */
  const chosen = {};
  /** @type {Record<string, string>} */
  const constants = {};
  for (;;) {
    const answer = await job("open", { document: undefined, file, names, constants, ...chosen });
    const { choice, constant } = answer;
    if (!choice && !constant) return answer;
    const value = await (choice ? choose(file.name, choice) : valueOf(file.name, constant));
    if (value === null) return null;
    if (choice) chosen[choice.setting] = value;
    else constants[constant.name] = value;
  }
}

/** Questions and messages that wait for the user. */

import { element } from "../dom.js";

/**
 * Show a dialog until one of its buttons is pressed. A button in the content answers with its `value`.
 * @param {string} title
 * @param {(Node | string)[]} content a string is a paragraph
 * @param {Record<string, string>} choices each answer with the words on its button; the first is the usual one
 * @returns {Promise<string>} the answer, or "" if the user cancelled
 */
export function ask(title, content, choices) {
  const buttons = Object.entries(choices).map(([value, words], index) =>
    element("button", { value, class: index === 0 ? "primary" : null }, words),
  );
  const dialog = element(
    "dialog",
    // The canvas and the header must not act on keys that were meant for the dialog.
    { class: "dialog", "aria-label": title, onkeydown: (/** @type {Event} */ event) => event.stopPropagation() },
    element(
      "form",
      { method: "dialog" },
      element("h2", {}, title),
      content.map((part) => (part instanceof Node ? part : element("p", {}, part))),
      element("footer", {}, buttons, "" in choices ? null : element("button", { value: "" }, "Cancel")),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}

/**
 * @param {string} title
 * @param {(Node | string)[]} content
 */
export async function tell(title, ...content) {
  await ask(title, content, { "": "Close" });
}

/**
 * Show a strip under the header, which leaves the page usable.
 * @param {string} text
 * @param {Record<string, () => unknown>} actions the words on each button, and what it does
 * @returns {HTMLElement} the strip, for the caller to remove
 */
export function showBanner(text, actions) {
  const banner = element(
    "div",
    { class: "banner", role: "alert" },
    element("p", {}, text),
    Object.entries(actions).map(([words, onclick]) => element("button", { onclick }, words)),
  );
  document.getElementById("banners")?.append(banner);
  return banner;
}

/** The other ways to begin, shown on an empty canvas. */

/** @import {Work} from "./work.js" */
import { element } from "../dom.js";
import { chooseExample, chooseFile, pasteTable } from "./opening.js";
import { startForm } from "../units/starting.js";

/**
 * @param {HTMLElement} container
 * @param {Work} work
 */
export function mountWelcome(container, work) {
  const welcome = element(
    "div",
    { class: "starters" },
    element("p", {}, "Or begin in another way. You can also drop a file here."),
    element("button", { onclick: () => startForm(work) }, "Describe the units"),
    element("button", { onclick: () => chooseExample(work) }, "See the examples"),
    element("button", { onclick: () => chooseFile(work) }, "Open a file"),
    element("button", { onclick: () => pasteTable(work) }, "Paste from Excel"),
  );
  const update = () => (welcome.hidden = work.store.document.states.length > 0 || "description" in work.store.document);
  work.addEventListener("change", update);
  update();
  container.append(welcome);
}

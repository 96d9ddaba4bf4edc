/** The bundled examples as cards, each with a small picture of its diagram. */

/** @import {DiagramDocument} from "../types.js" */
import { job } from "../api.js";
import { thumbnail } from "../canvas/thumbnail.js";
import { element } from "../dom.js";
import { counted } from "../words.js";

/** @typedef {{name: string, title: string, source: string, states: number, has_units: boolean}} Example */

/** @type {Map<string, DiagramDocument>} the examples that have been laid out so far */
const laidOut = new Map();

/** @param {Example} example */
function card({ name, title, source, states, has_units }) {
  return element(
    "button",
    { value: name },
    element("span", { class: "picture" }),
    element("strong", {}, title),
    element("small", {}, `${has_units ? "A form of units · " : ""}${counted(states, "state")} · ${name}`),
    element("small", { class: "muted" }, source),
  );
}

/**
 * One at a time, and only while the gallery is open, so that the example that is chosen does not wait.
 * @param {HTMLButtonElement[]} cards
 */
async function addPictures(cards) {
  for (const one of cards) {
    if (!one.isConnected) return;
    const name = one.value;
    const document = laidOut.get(name) ?? (await job("example", { document: undefined, name })).document;
    if (!document) continue;
    laidOut.set(name, document);
    one.querySelector(".picture")?.append(thumbnail(document));
  }
}

/**
 * It must be put on the page at once. A card answers its dialog with the example's name.
 * @param {Example[]} examples
 */
export function gallery(examples) {
  const cards = examples.map(card);
  queueMicrotask(() => addPictures(cards));
  return element("div", { class: "gallery" }, cards);
}

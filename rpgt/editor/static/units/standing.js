/** Says how the diagram stands to the form: above the form, and over the canvas while nothing is drawn. */

/** @import {DiagramDocument, Store} from "../types.js" */
import { element } from "../dom.js";
import { counted } from "../words.js";
import { isChangedByHand } from "./making.js";

/**
 * @param {DiagramDocument} document
 * @returns {string}
 */
export function standingText(document) {
  const { description, states, arrows } = document;
  if (!description) return "";
  if (description.is_pending) return "Drawing…";
  if (isChangedByHand(document)) {
    return "You have changed the diagram by hand, and the results follow the diagram. A change here asks before it replaces yours.";
  }
  if (states.length > 0) {
    const size = `${counted(states.length, "state")} and ${counted(arrows.length, "arrow")}`;
    return `The diagram has ${size}. Give values under Results. You can also change the diagram by hand.`;
  }
  if (!description.state_count) return "The form under Units has a mistake, marked in red. Mend it to see the diagram.";
  return (
    `This system has ${counted(description.state_count, "state")}, which is too many to draw. ` +
    "Use fewer units, or save it and solve the file from the command line."
  );
}

/**
 * A diagram that is about to be replaced cannot be drawn on.
 * @param {HTMLElement} canvas
 * @param {Store} store
 */
export function coverCanvas(canvas, store) {
  const cover = element("p", { class: "units-cover" });
  canvas.after(cover);
  function update() {
    const { description, states } = store.document;
    const isBlank = Boolean(description) && states.length === 0 && !isChangedByHand(store.document);
    cover.hidden = !isBlank;
    cover.textContent = isBlank ? standingText(store.document) : "";
    canvas.inert = isBlank || Boolean(description?.is_pending);
    canvas.classList.toggle("stale", canvas.inert);
  }
  store.subscribe(update);
  update();
}

/** Typing a label in its place on the drawing. */

/** @import {Point} from "../types.js" */
/** @import {Board} from "./board.js" */
import { element } from "../dom.js";
import { findArrow } from "./edits.js";
import { quickLook } from "./lettering.js";

/**
 * Enter, or leaving the box, keeps the text. Escape does not.
 * @param {Board} board
 * @param {{at: Point, name: string, value: string, example: string, look?: (text: string) => string}} field
 * @param {(text: string) => void} keep
 */
function typeAt(board, { at, name, value, example, look }, keep) {
  const input = element("input", { "aria-label": name, placeholder: example, spellcheck: "false", autocomplete: "off" });
  const preview = element("span", { class: "preview", "aria-hidden": true });
  const box = element("div", { class: "in-place" }, input, preview);
  let isOpen = true;
  const close = (/** @type {boolean} */ isKept) => {
    if (!isOpen) return;
    isOpen = false;
    box.remove();
    if (isKept) keep(input.value.trim());
    board.redraw();
  };
  const showPreview = () => (preview.textContent = look?.(input.value) ?? "");
  input.value = value;
  input.addEventListener("input", showPreview);
  input.addEventListener("blur", () => {
    if (document.activeElement !== input) close(true); // it stays active while another window is in front
  });
  input.addEventListener("keydown", (event) => {
    if ((event.ctrlKey || event.metaKey) && event.key === "s") board.focus(); // so that the text is saved too
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
    event.preventDefault();
    close(event.key === "Enter");
    board.focus();
  });

  board.stage.append(box);
  const [x, y] = board.camera.toPixel(at);
  const [width, height] = board.camera.size;
  box.style.left = `${Math.max(0, Math.min(x - box.offsetWidth / 2, width - box.offsetWidth))}px`;
  box.style.top = `${Math.max(0, Math.min(y - box.offsetHeight / 2, height - 2 * box.offsetHeight))}px`;
  showPreview();
  input.focus({ preventScroll: true });
  input.select();
  board.redraw();
}

/**
 * Open a text box on the selected arrow or state.
 * @param {Board} board
 */
export function typeLabel(board) {
  const { store } = board;
  const [arrow] = board.selectedArrows;
  const [drawn] = board.selectedStates;
  if (drawn) {
    const { name, at } = drawn;
    const value = store.document.states.find((state) => state.name === name)?.label ?? "";
    typeAt(board, { at, name: `Label of state ${name}`, value, example: "label, as in O, F_r" }, (text) =>
      store.change((document) => {
        const state = document.states.find((other) => other.name === name);
        if (state) state.label = text || undefined;
      }),
    );
  } else if (arrow) {
    const name = `Rate from ${arrow.from} to ${arrow.to}`;
    typeAt(board, { at: arrow.label.at, name, value: arrow.rate, example: "lambda1, or g(t)", look: quickLook }, (text) =>
      store.change((document) => Object.assign(findArrow(document, arrow) ?? {}, { rate: text })),
    );
  }
}

/** The buttons over the drawing. */

/** @import {Board} from "./board.js" */
import { element } from "../dom.js";
import { startConnecting, stopConnecting } from "./connecting.js";
import { tidy } from "./edits.js";
import { addStateInTheOpen, ZOOM_STEP } from "./keyboard.js";

/** @type {(text: string, title: string, onclick: () => unknown, name?: string) => HTMLButtonElement} */
const button = (text, title, onclick, name) =>
  element("button", { type: "button", class: "quiet", title, onclick, "aria-label": name }, text);

/**
 * @param {Board} board
 * @param {() => void} showHelp
 */
export function toolbar(board, showHelp) {
  let isTidying = false;
  const arrow = button("Add arrow", "Pick where it starts and ends (C)", () =>
    board.connecting ? stopConnecting(board) : startConnecting(board),
  );
  const tidyUp = button("Tidy", "Arrange the whole diagram afresh", async () => {
    if (isTidying) return;
    isTidying = true;
    board.redraw();
    await tidy(board);
    isTidying = false;
    board.redraw();
  });
  const snap = button("Snap", "Line states up with each other and with the grid", () => {
    board.snaps = !board.snaps;
    board.redraw();
  });
  board.onRedraw(() => {
    arrow.disabled = board.scene.states.size === 0;
    arrow.ariaPressed = String(board.connecting !== null);
    tidyUp.disabled = board.scene.states.size < 2;
    const word = isTidying ? "Tidying…" : "Tidy";
    if (tidyUp.textContent !== word) tidyUp.textContent = word;
    snap.ariaPressed = String(board.snaps);
  });
  return element(
    "div",
    { class: "tools", role: "group", "aria-label": "Drawing tools" },
    button("Add state", "Or double-click an empty place (N)", () => addStateInTheOpen(board)),
    arrow,
    tidyUp,
    snap,
    element("span", { class: "stretch" }),
    button("−", "Zoom out (−)", () => board.zoom(1 / ZOOM_STEP), "Zoom out"),
    button("+", "Zoom in (+)", () => board.zoom(ZOOM_STEP), "Zoom in"),
    button("Fit", "Show the whole diagram (F)", () => board.fit()),
    button("Shortcuts", "All that the mouse and the keys do (?)", showHelp),
  );
}

/** How to draw, by mouse and by keyboard. */

import { element } from "../dom.js";

const WAYS = [
  ["Add a state", "Double-click an empty place", "N"],
  ["Add an arrow", "Drag a state onto another, or drag from its ring", "C, arrow keys, Enter"],
  ["Add a loop", "Drag out from the ring and back", "C, Enter"],
  ["Type a label", "Double-click the arrow or state", "Enter"],
  ["Select", "Click", "S: next state. A: next arrow"],
  ["Select several", "Shift+click, or drag a box round them", "M: one more. Ctrl+A: all"],
  ["Status and more", "The strip under the drawing", "1 to 4, or Tab to the strip"],
  ["Move a state", "Drag it; with Alt it does not snap", "Arrow keys; finer with Shift"],
  ["Bend an arrow", "Drag its line", "Arrow keys"],
  ["Move a label", "Drag it", "Shift+arrow keys"],
  ["Delete", "Delete, in the strip", "Delete"],
  ["Pan", "The wheel, or drag with the right button", "Esc, then arrow keys"],
  ["Zoom", "Ctrl+wheel", "+ and −. F fits"],
  ["Undo, redo", "The buttons at the top", "Ctrl+Z, Ctrl+Y"],
];

export function helpDialog() {
  const headings = ["To do this", "Mouse", "Keys, in the drawing"].map((text) => element("th", { scope: "col" }, text));
  const rows = WAYS.map(([task, mouse, keys]) =>
    element("tr", {}, element("th", { scope: "row" }, task), element("td", {}, mouse), element("td", {}, keys)),
  );
  return element(
    "dialog",
    { class: "drawing-help", "aria-label": "Mouse and keys" },
    element("h2", {}, "Mouse and keys"),
    element("table", {}, element("thead", {}, element("tr", {}, headings)), element("tbody", {}, rows)),
    element("p", {}, "Type Greek letters by name: lambda1 shows as λ₁. In a state's label, F_r has a subscript."),
    element("form", { method: "dialog" }, element("button", { class: "primary" }, "Close")),
  );
}

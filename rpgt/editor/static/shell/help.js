/** How to draw, on one card. */

import { element } from "../dom.js";
import { tell } from "./dialogs.js";

const STEPS = [
  ["Add a state", "Double-click an empty place."],
  ["Add an arrow", "Drag from the rim of one state to another."],
  ["Give it a rate", "Type lambda1 for λ₁, 2*mu for 2μ, or g(t) for a time with any law."],
  ["Mark a failure", "Click a state, and choose its status."],
  ["Get numbers", "Give each symbol a value under Results."],
  ["Write it up", "Take the figure, tables and a Word report from Download."],
  ["Undo, redo, save", "Ctrl+Z, Ctrl+Y, Ctrl+S."],
];

export function showHelp() {
  const rows = STEPS.map(([aim, way]) => element("tr", {}, element("th", { scope: "row" }, aim), element("td", {}, way)));
  return tell("How to draw", element("table", {}, rows));
}

/** Words over the drawing: the legend, a gesture's hint, a mistake with its mend, and what a screen reader hears. */

/** @import {Point, Problem} from "../types.js" */
/** @import {Board} from "./board.js" */
import { element } from "../dom.js";
import { arrowKey } from "./figure.js";
import { STATUSES } from "./keyboard.js";
import { under } from "./pointer.js";
import { statusKey } from "./svg.js";
import { plus } from "./vectors.js";

const NOTE_GAP_PIXELS = 14;

/** @param {{state?: string, arrow?: [string, string]}} place */
const placeKey = ({ state, arrow }) => (arrow ? arrowKey(...arrow) : JSON.stringify(state));

/** @param {Board} board */
function selectedKey({ store }) {
  const { states, arrows } = store.view.selection;
  return states.length + arrows.length === 1 ? placeKey({ state: states[0], arrow: arrows[0] }) : undefined;
}

/**
 * The points over and under the place of a problem.
 * @param {Board} board
 * @param {Problem} problem
 * @returns {[Point, Point] | undefined}
 */
function span({ scene }, { state, arrow }) {
  const box = arrow ? scene.arrows.get(arrowKey(...arrow))?.label : scene.states.get(state ?? "");
  return box && [plus(box.at, [0, box.size[1] / 2]), plus(box.at, [0, -box.size[1] / 2])];
}

/**
 * Tells of the mistake that is pointed at or selected. It lets the mouse through, so it is never in the way.
 * @param {Board} board
 */
function problemNote(board) {
  const note = element("div", { class: "problem-note", hidden: true });
  /** @type {string | undefined} */
  let pointedAt;
  const update = () => {
    const placed = board.store.view.problems.filter((problem) => span(board, problem));
    const at = (/** @type {string | undefined} */ key) => placed.filter((problem) => placeKey(problem) === key);
    const problems = at(pointedAt).length > 0 ? at(pointedAt) : at(selectedKey(board));
    const ends = problems[0] && span(board, problems[0]);
    note.hidden = !ends || Object.keys(board.sketch).length > 0 || board.stage.querySelector(".in-place") !== null;
    if (!ends || note.hidden) return;
    note.replaceChildren(...problems.map(({ message }) => element("p", {}, message)));
    const [width, height] = board.camera.size;
    const [x, top] = board.camera.toPixel(ends[0]);
    const below = board.camera.toPixel(ends[1])[1] + NOTE_GAP_PIXELS;
    const fitsBelow = below + note.offsetHeight < height;
    note.style.left = `${Math.max(0, Math.min(x - note.offsetWidth / 2, width - note.offsetWidth))}px`;
    note.style.top = `${fitsBelow ? below : top - NOTE_GAP_PIXELS - note.offsetHeight}px`;
  };
  board.surface.addEventListener("pointermove", (event) => {
    if (event.buttons !== 0) return;
    const { state, arrow } = under(board, event);
    const key = placeKey({ state: state?.name, arrow: arrow && [arrow.from, arrow.to] });
    if (key === pointedAt) return;
    pointedAt = key;
    update();
  });
  board.surface.addEventListener("pointerleave", () => {
    pointedAt = undefined;
    update();
  });
  board.onRedraw(update);
  return note;
}

/** @param {Board} board */
function legend(board) {
  const keys = STATUSES.map((status) => element("span", { "data-status": status }, statusKey(status), status));
  const dot = element("span", {}, "• regenerative");
  board.onRedraw(() => {
    const used = new Set(board.store.document.states.map((state) => state.status));
    for (const key of keys) key.hidden = !used.has(key.dataset.status ?? "");
    dot.hidden = board.store.view.regenerative.length === 0 || used.size === 0;
  });
  return element("div", { class: "legend", "aria-hidden": true }, keys, dot);
}

/** @param {Board} board */
function selectionInWords(board) {
  const [state] = board.selectedStates;
  const [arrow] = board.selectedArrows;
  const count = board.selectedStates.length + board.selectedArrows.length;
  if (count !== 1) return `${count || "Nothing"} selected.`;
  const problems = board.store.view.problems.filter((problem) => placeKey(problem) === selectedKey(board));
  const words = arrow
    ? `Arrow from ${arrow.from} to ${arrow.to}, ${arrow.rate || "no rate yet"}.`
    : `State ${state?.name}, ${state?.status}.`;
  return [words, ...problems.map(({ message }) => message)].join(" ");
}

/** @param {Board} board */
export function addNotes(board) {
  const hint = element("p", { class: "hint", hidden: true });
  const welcome = element(
    "div",
    { class: "welcome" },
    element("strong", {}, "Double-click anywhere to draw a state"),
    element("p", {}, "Then drag one state onto another for an arrow, and type its rate."),
  );
  let said = selectionInWords(board);
  board.onRedraw(() => {
    welcome.hidden = board.scene.states.size > 0;
    hint.hidden = !board.sketch.hint;
    hint.textContent = board.sketch.hint ?? "";
    if (said === selectionInWords(board)) return;
    said = selectionInWords(board);
    board.say(said);
  });
  board.stage.append(welcome, legend(board), hint, problemNote(board));
}

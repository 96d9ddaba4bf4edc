/** The keys of the drawing area. Tab is left alone, and leads on to the fields of what is selected. */

/** @import {Point} from "../types.js" */
/** @import {Board} from "./board.js" */
import { aim, pick, startConnecting, stopConnecting } from "./connecting.js";
import { addState, changeArrows, changeStates, moveBy, removeSelection, setStatus } from "./edits.js";
import { freePlace, GRID } from "./snapping.js";
import { typeLabel } from "./typing.js";
import { angleOf, distance, dot, leftOf, minus, plus, polar, rounded, times } from "./vectors.js";

export const STATUSES = ["up", "reduced", "stopped", "failed"];
export const ZOOM_STEP = 1.25;
const PAN_PIXELS = 40;
const LABEL_STEP = 2;
const BEND_STEP = 0.05;
const LOOP_STEP = Math.PI / 4;
/** @type {Record<string, Point>} */
const DIRECTIONS = { ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowLeft: [-1, 0], ArrowDown: [0, -1] };

/**
 * The item after or before the present one, going round.
 * @template Item
 * @param {Item[]} items
 * @param {Item | undefined} present
 * @param {number} step 1 or -1
 */
function next(items, present, step) {
  if (present === undefined) return items.at(step > 0 ? 0 : -1);
  return items.at((items.indexOf(present) + step) % items.length);
}

/** @param {Board} board */
export function addStateInTheOpen(board) {
  const at = freePlace(board);
  board.camera.reveal(at);
  addState(board, at);
  board.focus();
}

/** @type {(board: Board, step: number) => void} */
function selectNextState(board, step) {
  const state = next([...board.scene.states.values()], board.selectedStates.at(-1), step);
  if (!state) return;
  board.camera.reveal(state.at);
  board.select([state.name]);
}

/** @type {(board: Board) => void} */
function selectOneMoreState(board) {
  const states = [...board.scene.states.keys()];
  const { selection } = board.store.view;
  const name = next(states, selection.states.at(-1), 1);
  if (name !== undefined && !selection.states.includes(name)) board.select([...selection.states, name]);
}

/** @type {(board: Board, step: number) => void} from a state, it begins with that state's first arrow */
function selectNextArrow(board, step) {
  const arrows = [...board.scene.arrows.values()];
  const arrow =
    arrows.find(({ from }) => from === board.selectedStates[0]?.name) ?? next(arrows, board.selectedArrows[0], step);
  if (!arrow) return;
  board.camera.reveal(arrow.label.at);
  board.select([], [[arrow.from, arrow.to]]);
}

/**
 * Move the selected states, bend the selected arrow or move its label, or else pan.
 * @param {Board} board
 * @param {Point} direction
 * @param {boolean} withShift
 */
function nudge(board, direction, withShift) {
  const [state] = board.selectedStates;
  const [arrow] = board.selectedArrows;
  const merge = `nudge ${JSON.stringify(board.store.view.selection)}`;
  if (state) {
    const shift = times(direction, withShift ? 1 : GRID);
    board.camera.reveal(plus(state.at, shift));
    changeStates(board, (selected) => moveBy(selected, shift), merge);
  } else if (!arrow) {
    board.pan([-direction[0] * PAN_PIXELS, direction[1] * PAN_PIXELS]);
  } else if (withShift) {
    const offset = rounded(plus(minus(arrow.label.at, arrow.middle), times(direction, LABEL_STEP)));
    changeArrows(board, (selected) => (selected.label_at = offset), merge);
  } else {
    const isLoop = arrow.from === arrow.to;
    const forwards = isLoop ? polar(1, arrow.bend) : minus(arrow.curve[3], arrow.curve[0]);
    const side = Math.sign(Math.round(10 * dot(polar(1, angleOf(leftOf(forwards))), direction)));
    const bend = Number((arrow.bend + side * (isLoop ? LOOP_STEP : BEND_STEP)).toFixed(3));
    if (side !== 0) changeArrows(board, (selected) => (selected.bend = bend), merge);
  }
}

/**
 * While an arrow's ends are being picked, the arrow keys go to the nearest state in their direction.
 * @param {Board} board
 * @param {KeyboardEvent} event
 * @returns {boolean} whether the key was used
 */
function keyWhileConnecting(board, { key, shiftKey }) {
  const states = [...board.scene.states.values()];
  const present = board.scene.states.get(board.connecting?.to ?? board.connecting?.from ?? "");
  const direction = DIRECTIONS[key];
  let target;
  if (key === "Escape") {
    stopConnecting(board);
  } else if (key === "Enter") {
    if (present) pick(board, present.name);
  } else if (direction && present) {
    const ahead = (/** @type {Point} */ at) => dot(minus(at, present.at), direction);
    const effort = (/** @type {Point} */ at) => distance(at, present.at) ** 2 / ahead(at);
    [target] = states.filter(({ at }) => ahead(at) > 0).sort((a, b) => effort(a.at) - effort(b.at));
  } else if (direction || key.toLowerCase() === "s") {
    target = next(states, present, shiftKey ? -1 : 1);
  } else {
    return false;
  }
  if (target) {
    board.camera.reveal(target.at);
    aim(board, target.name);
  }
  return true;
}

/**
 * @param {Board} board
 * @param {KeyboardEvent} event
 * @param {() => void} showHelp
 * @returns {(() => unknown) | undefined}
 */
function actionFor(board, { key, shiftKey, ctrlKey, metaKey, altKey }, showHelp) {
  if (altKey) return undefined;
  if (ctrlKey || metaKey) return key === "a" ? () => board.select([...board.scene.states.keys()]) : undefined;
  const direction = DIRECTIONS[key];
  if (direction) return () => nudge(board, direction, shiftKey);
  const status = STATUSES[Number(key) - 1];
  if (status) return () => setStatus(board, status);
  const step = shiftKey ? -1 : 1;
  /** @type {Record<string, () => unknown>} */
  const actions = {
    n: () => addStateInTheOpen(board),
    c: () => startConnecting(board),
    s: () => selectNextState(board, step),
    m: () => selectOneMoreState(board),
    a: () => selectNextArrow(board, step),
    f: () => board.fit(),
    enter: () => typeLabel(board),
    f2: () => typeLabel(board),
    delete: () => removeSelection(board),
    backspace: () => removeSelection(board),
    escape: () => board.select([]),
    "+": () => board.zoom(ZOOM_STEP),
    "=": () => board.zoom(ZOOM_STEP),
    "-": () => board.zoom(1 / ZOOM_STEP),
    " ": () => board.surface.classList.add("panning"),
    "?": showHelp,
  };
  return actions[key.toLowerCase()];
}

/**
 * @param {Board} board
 * @param {() => void} showHelp
 */
export function listenToKeys(board, showHelp) {
  const { surface } = board;
  surface.addEventListener("keydown", (event) => {
    if (board.connecting && !event.ctrlKey && !event.metaKey) {
      if (keyWhileConnecting(board, event)) event.preventDefault();
      return;
    }
    const action = actionFor(board, event, showHelp);
    if (!action) return;
    event.preventDefault();
    action();
  });
  surface.addEventListener("keyup", () => surface.classList.remove("panning"));
  surface.addEventListener("blur", () => surface.classList.remove("panning"));
}

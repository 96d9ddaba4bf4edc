/** Drawing an arrow: its sketch, and picking its ends by clicks or keys where a drag does not suit. */

/** @import {Point} from "../types.js" */
/** @import {Board, Sketch} from "./board.js" */
/** @import {DrawnState} from "./scene.js" */
import { arc, loop } from "./curves.js";
import { addArrow } from "./edits.js";
import { typeLabel } from "./typing.js";

/**
 * @param {DrawnState} source
 * @param {DrawnState} target
 * @returns {Sketch}
 */
export function arrowSketch(source, target) {
  const curve = source === target ? loop(source, Math.PI / 2) : arc(source, target, 0);
  return { curve, target: target.name };
}

/** @type {(source: DrawnState, at: Point) => Sketch} */
export const looseSketch = (source, at) => ({ curve: arc(source, { status: "up", at, size: [1, 1] }, 0) });

/**
 * @param {Board} board
 * @param {string} from
 * @param {string} to
 */
export function connect(board, from, to) {
  stopConnecting(board);
  addArrow(board, from, to);
  typeLabel(board);
}

/**
 * From the selected state, or else from the next one picked.
 * @param {Board} board
 */
export function startConnecting(board) {
  const [source, ...others] = board.selectedStates;
  const from = source && others.length === 0 ? source.name : null;
  board.connecting = { from, to: null };
  board.focus();
  aim(board, null);
}

/** @param {Board} board */
export function stopConnecting(board) {
  board.connecting = null;
  board.show({});
}

/**
 * Show what picking a state would do.
 * @param {Board} board
 * @param {string | null} name
 * @param {Point} [pointer]
 */
export function aim(board, name, pointer) {
  if (!board.connecting) return;
  board.connecting.to = name;
  const source = board.scene.states.get(board.connecting.from ?? "");
  const target = board.scene.states.get(name ?? "");
  const end = source ? "ends" : "starts";
  const hint = `Click the state where the arrow ${end}, or choose it with the arrow keys and Enter. Esc cancels.`;
  /** @type {Sketch} */
  let sketch = { target: target?.name };
  if (source && target) sketch = arrowSketch(source, target);
  else if (source && pointer) sketch = looseSketch(source, pointer);
  board.show({ ...sketch, hint });
  board.say(target ? `State ${target.name}` : hint);
}

/**
 * @param {Board} board
 * @param {string} name
 */
export function pick(board, name) {
  const from = board.connecting?.from;
  if (from && board.scene.states.has(from)) {
    connect(board, from, name);
  } else {
    board.select([name]);
    startConnecting(board);
  }
}

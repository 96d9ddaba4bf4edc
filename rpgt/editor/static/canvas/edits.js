/** The changes that the canvas makes to the document, whether by mouse, key or button. */

/** @import {Arrow, DiagramDocument, Point, State} from "../types.js" */
/** @import {Board} from "./board.js" */
import { job } from "../api.js";
import { notify } from "../dom.js";
import { arrowKey } from "./figure.js";
import { GRID } from "./snapping.js";
import { between, bounds, minus, plus, rounded } from "./vectors.js";

/** In points: the gap left for an arrow beside a state that had to give way. */
const ARROW_ROOM = 40;

/** @type {(document: DiagramDocument, ends: {from: string, to: string}) => Arrow | undefined} */
export const findArrow = (document, { from, to }) =>
  document.arrows.find((arrow) => arrow.from === from && arrow.to === to);

/**
 * The first free name in the diagram's own series: 0, 1, 2 or S0, S1, S2.
 * @param {State[]} states
 */
function nextName(states) {
  const series = /^(\D*)\d+$/.exec(states.at(-1)?.name ?? "");
  const prefix = series?.[1] ?? "";
  const names = new Set(states.map((state) => state.name));
  let number = names.has(`${prefix}1`) ? 1 : 0;
  while (names.has(`${prefix}${number}`)) number += 1;
  return `${prefix}${number}`;
}

/**
 * @param {Board} board
 * @param {Point} at
 * @param {string} [from] a state that gets an arrow to the new one, in the same undo step
 * @returns {string} its name
 */
export function addState(board, at, from) {
  const name = nextName(board.store.document.states);
  board.store.change((document) => {
    if (document.states.length === 0) document.initial = name;
    document.states.push({ name, status: "up", at: rounded(at) });
    if (from !== undefined) document.arrows.push({ from, to: name, rate: "" });
  });
  board.select([name]);
  return name;
}

/**
 * Two states have one arrow in each direction, so one that is there already is only selected.
 * @param {Board} board
 * @param {string} from
 * @param {string} to
 */
export function addArrow(board, from, to) {
  if (findArrow(board.store.document, { from, to })) {
    notify("That arrow is there already. For a second cause, add to its label, as in lambda1 + lambda2.");
  } else {
    board.store.change((document) => document.arrows.push({ from, to, rate: "" }));
  }
  board.select([], [[from, to]]);
}

/**
 * @param {Board} board
 * @param {(state: State) => unknown} change
 * @param {string} [merge]
 */
export function changeStates(board, change, merge) {
  const names = board.store.view.selection.states;
  board.store.change((document) => document.states.filter(({ name }) => names.includes(name)).forEach(change), { merge });
}

/**
 * @param {Board} board
 * @param {(arrow: Arrow) => unknown} change
 * @param {string} [merge]
 */
export function changeArrows(board, change, merge) {
  const keys = board.store.view.selection.arrows.map((ends) => arrowKey(...ends));
  board.store.change(
    (document) => document.arrows.filter(({ from, to }) => keys.includes(arrowKey(from, to))).forEach(change),
    { merge },
  );
}

/**
 * A state that does not work has no capacity.
 * @param {Board} board
 * @param {string} status
 */
export function setStatus(board, status) {
  changeStates(board, (state) => {
    state.status = status;
    if (status === "stopped" || status === "failed") delete state.capacity;
  });
}

/** @type {(state: State, shift: Point) => void} */
export const moveBy = (state, shift) => {
  state.at = rounded(plus(state.at, shift));
};

/** @param {Arrow} arrow */
export function leaveToFigure(arrow) {
  delete arrow.bend;
  delete arrow.label_at;
}

/** @param {Board} board */
export function removeSelection({ store }) {
  const { states, arrows } = store.view.selection;
  const before = store.document;
  store.endStep();
  if (states.length > 0) store.removeStates(states);
  const keys = arrows.map((ends) => arrowKey(...ends));
  const isCounted = (/** @type {string} */ entry) => !keys.includes(JSON.stringify(entry.split(/\s*(?:->|→)\s*/)));
  store.change(
    (document) => {
      document.arrows = document.arrows.filter(({ from, to }) => !keys.includes(arrowKey(from, to)));
      for (const [count, entries] of Object.entries(document.counts)) document.counts[count] = entries.filter(isCounted);
    },
    { merge: store.document !== before },
  );
}

/**
 * Set the selected states in a row (axis 1) or a column (axis 0), in line with the first selected.
 * One that would land on another state moves along the line until it is clear.
 * @param {Board} board
 * @param {0 | 1} axis
 */
export function align(board, axis) {
  const [first, ...others] = board.selectedStates;
  if (!first) return;
  const along = 1 - axis;
  const moving = others.filter((state) => state.at[axis] !== first.at[axis]);
  const places = new Map(board.store.document.states.map((state) => [state.name, state.at]));
  for (const { name } of moving) places.delete(name);
  /** @type {(name: string, at: Point, gap: number) => boolean} */
  const isTaken = (name, at, gap) =>
    [...places].some(([other, place]) =>
      [0, 1].every((k) => {
        const touching = (extent(board, name, k) + extent(board, other, k)) / 2;
        return Math.abs(at[k] - place[k]) < touching + (k === along ? gap : 0);
      }),
    );
  for (const state of moving.sort((a, b) => a.at[along] - b.at[along])) {
    /** @type {Point} */
    const at = [...state.at];
    at[axis] = first.at[axis];
    if (isTaken(state.name, at, 0)) {
      while (isTaken(state.name, at, ARROW_ROOM)) at[along] += GRID;
    }
    places.set(state.name, rounded(at));
  }
  changeStates(board, (state) => (state.at = places.get(state.name) ?? state.at));
}

/**
 * A state's width (axis 0) or height (axis 1).
 * @param {Board} board
 * @param {string} name
 * @param {number} axis
 */
function extent(board, name, axis) {
  return board.scene.states.get(name)?.size[axis] ?? 0;
}

/**
 * Make the gaps between the selected states equal, along their longer extent.
 * @param {Board} board
 */
export function spread(board) {
  const { low, high } = bounds(board.selectedStates.map((state) => state.at));
  const axis = high[0] - low[0] >= high[1] - low[1] ? 0 : 1;
  const order = board.selectedStates.sort((a, b) => a.at[axis] - b.at[axis]).map((state) => state.name);
  changeStates(board, (state) => {
    state.at[axis] = low[axis] + ((high[axis] - low[axis]) * order.indexOf(state.name)) / (order.length - 1);
    state.at = rounded(state.at);
  });
}

/** @param {{at: Point}[]} states */
function middleOf(states) {
  const { low, high } = bounds(states.map((state) => state.at));
  return between(low, high, 0.5);
}

/**
 * Take the places that the figure's search finds, and leave bends and labels to the figure again.
 * @param {Board} board
 */
export async function tidy(board) {
  const asked = board.store.document;
  const answer = await job("layout");
  if (answer.error) notify(answer.error);
  if (!answer.places) return;
  if (board.store.document !== asked) {
    notify("The diagram changed while it was being tidied, so it was left as it is. Press Tidy again.");
    return;
  }
  /** @type {{at: Point}[]} */
  const places = answer.places;
  // The diagram stays about where it was, so that it is still in view after Undo.
  const [x, y] = minus(middleOf(asked.states), middleOf(places));
  /** @type {Point} */
  const shift = [Math.round(x / GRID) * GRID, Math.round(y / GRID) * GRID];
  board.store.change((document) => {
    for (const [k, state] of document.states.entries()) state.at = rounded(plus(answer.places[k].at, shift));
    document.arrows.forEach(leaveToFigure);
  });
  board.fit();
}

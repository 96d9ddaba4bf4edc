/** Where a state comes to rest: in line with another, or else on the grid. */

/** @import {Point} from "../types.js" */
/** @import {Board} from "./board.js" */
import { stateAt } from "./scene.js";
import { plus, rounded, times } from "./vectors.js";

export const GRID = 10;
const PULL_PIXELS = 8;
/** From one state to the next, in points, with room for a label. */
const SPACING = 100;
const CLEARANCE = 40;

/**
 * @param {Board} board
 * @param {Point} point
 * @param {string[]} [moving] states that are not lined up with
 * @returns {{at: Point, guides: Point[][]}}
 */
export function snapped(board, point, moving = []) {
  if (!board.snaps) return { at: rounded(point), guides: [] };
  const others = board.store.document.states.filter(({ name }) => !moving.includes(name)).map(({ at }) => at);
  /** @type {Point} */
  const at = [...point];
  const partners = [];
  for (const axis of /** @type {const} */ ([0, 1])) {
    const gap = (/** @type {Point} */ other) => Math.abs(other[axis] - point[axis]);
    const [nearest] = others.filter((other) => gap(other) * board.camera.scale < PULL_PIXELS).sort((a, b) => gap(a) - gap(b));
    at[axis] = nearest ? nearest[axis] : Math.round(point[axis] / GRID) * GRID;
    if (nearest) partners.push(nearest);
  }
  return { at, guides: partners.map((partner) => [partner, at]) };
}

/**
 * An empty place beside the selected state or the last one, in view if there is one.
 * @param {Board} board
 * @returns {Point}
 */
export function freePlace(board) {
  const { camera, scene } = board;
  const anchor = board.selectedStates[0] ?? [...scene.states.values()].at(-1);
  if (!anchor) return snapped(board, camera.toPoint(times(camera.size, 1 / 4))).at;
  /** @type {Point[]} */
  const ways = [[1, 0], [0, -1], [-1, 0], [0, 1], [1, -1], [-1, -1]]; // prettier-ignore
  const isInView = (/** @type {Point} */ place) => {
    const [x, y] = camera.toPixel(place);
    return x > CLEARANCE && y > CLEARANCE && x < camera.size[0] - CLEARANCE && y < camera.size[1] - CLEARANCE;
  };
  for (let reach = SPACING; ; reach += SPACING) {
    const free = ways.map((way) => plus(anchor.at, times(way, reach))).filter((at) => !stateAt(scene, at, CLEARANCE));
    const place = free.find(isInView) ?? free[0];
    if (place) return place;
  }
}

/** What each kind of drag does. */

/** @import {ArrowEnds, Point} from "../types.js" */
/** @import {Board} from "./board.js" */
/** @import {DrawnArrow, DrawnState} from "./scene.js" */
import { arrowSketch, connect, looseSketch } from "./connecting.js";
import { arc, bendTo, grown, holds, sizeFor } from "./curves.js";
import { addState, findArrow, moveBy } from "./edits.js";
import { RING } from "./paint.js";
import { stateAt } from "./scene.js";
import { snapped } from "./snapping.js";
import { typeLabel } from "./typing.js";
import { angleOf, bounds, distance, dot, minus, plus, rounded } from "./vectors.js";

/** @typedef {{move: (point: Point, event: PointerEvent) => void, end: () => void}} Gesture */

/** An arrow that is let go further than this from every state, in points, ends at a new one. */
const NEW_STATE_CLEARANCE = 40;
const STRAIGHT_PIXELS = 5;
const LOOP_STEP = Math.PI / 12;
/** Nearer an end than this share of the arrow, a small pull would throw the middle far out. */
const NEAREST_END = 0.25;

/**
 * Moves the selected states. Nobody wants one state on top of another, so dragging a state onto another draws an
 * arrow between them, and the state stays where it was.
 * @param {Board} board
 * @param {DrawnState} held
 * @param {Point} start
 * @returns {Gesture}
 */
export function moving(board, held, start) {
  const names = board.store.view.selection.states;
  const targets = names.length > 1 ? [] : [...board.scene.states.values()].filter(({ name }) => name !== held.name);
  const apart = targets.filter((state) => !holds(grown(state, RING / 2), start));
  return {
    move(point, event) {
      const target = apart.find((state) => holds(grown(state, RING / 2), point));
      if (target) {
        board.show({ ...arrowSketch(held, target), hint: `Let go for an arrow from ${held.name} to ${target.name}.` });
        return;
      }
      const free = plus(held.at, minus(point, start));
      const { at, guides } = event.altKey ? { at: free, guides: [] } : snapped(board, free, names);
      board.show({
        guides,
        hint: "Let go to move it here, or on another state for an arrow. Hold Alt to move freely.",
        change(document) {
          for (const state of document.states) if (names.includes(state.name)) moveBy(state, minus(at, held.at));
        },
      });
    },
    end() {
      if (board.sketch.target === undefined) board.commit();
      else connect(board, held.name, board.sketch.target);
    },
  };
}

/**
 * Draws an arrow from a state's ring: to another state, back to the same one, or to a new one.
 * @param {Board} board
 * @param {DrawnState} source
 * @returns {Gesture}
 */
export function drawing(board, source) {
  let hasLeft = false;
  const hint = "Let go on a state for an arrow, on the same state for a loop, or in the open for a new state.";
  return {
    move(point) {
      const target = stateAt(board.scene, point, RING);
      hasLeft ||= target?.name !== source.name;
      if (target && hasLeft) {
        board.show({ ...arrowSketch(target.name === source.name ? target : source, target), hint });
      } else if (stateAt(board.scene, point, NEW_STATE_CLEARANCE)) {
        board.show({ ...(holds(source, point) ? {} : looseSketch(source, point)), hint });
      } else {
        const { at, guides } = snapped(board, point);
        const ghost = { status: "up", at, size: sizeFor("up", [0, 0]) };
        board.show({ curve: arc(source, ghost, 0), ghost, guides, hint });
      }
    },
    end() {
      const { target, ghost } = board.sketch;
      board.show({});
      if (target !== undefined) connect(board, source.name, target);
      if (!ghost) return;
      board.select([], [[source.name, addState(board, ghost.at, source.name)]]);
      typeLabel(board);
    },
  };
}

/**
 * Bends an arrow so that the part held follows the pointer, or turns a loop round its state.
 * @param {Board} board
 * @param {DrawnArrow} arrow
 * @param {Point} start
 * @returns {Gesture}
 */
export function bending(board, arrow, start) {
  const a = board.scene.states.get(arrow.from)?.at ?? start;
  const b = board.scene.states.get(arrow.to)?.at ?? start;
  const share = dot(minus(start, a), minus(b, a)) / (distance(a, b) ** 2 || 1);
  const t = Math.min(1 - NEAREST_END, Math.max(NEAREST_END, share));

  /** @param {Point} point */
  function bendFor(point) {
    if (arrow.from === arrow.to) return Math.round(angleOf(minus(point, a)) / LOOP_STEP) * LOOP_STEP;
    const bend = arrow.bend + (bendTo(a, b, point) - bendTo(a, b, start)) / (4 * t * (1 - t));
    return Math.abs(bend) * distance(a, b) * board.camera.scale < STRAIGHT_PIXELS ? 0 : bend;
  }

  return {
    move(point) {
      const bend = Number(bendFor(point).toFixed(3));
      board.show({ change: (document) => Object.assign(findArrow(document, arrow) ?? {}, { bend }) });
    },
    end: () => board.commit(),
  };
}

/**
 * @param {Board} board
 * @param {DrawnArrow} arrow
 * @param {Point} start
 * @returns {Gesture}
 */
export function movingLabel(board, arrow, start) {
  return {
    move(point) {
      const label_at = rounded(plus(minus(arrow.label.at, arrow.middle), minus(point, start)));
      board.show({ change: (document) => Object.assign(findArrow(document, arrow) ?? {}, { label_at }) });
    },
    end: () => board.commit(),
  };
}

/**
 * Adds what a rubber band holds to the selection.
 * @param {Board} board
 * @param {Point} start
 * @returns {Gesture}
 */
export function banding(board, start) {
  const before = board.store.view.selection;
  return {
    move(point) {
      const { low, high } = bounds([start, point]);
      const isInside = (/** @type {Point} */ [x, y]) => x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1];
      const states = [...board.scene.states.values()].filter(
        ({ name, at }) => isInside(at) && !before.states.includes(name),
      );
      const arrows = [...board.scene.arrows.values()].filter(
        ({ from, to, middle }) => isInside(middle) && !before.arrows.some(([a, b]) => a === from && b === to),
      );
      board.select(
        [...before.states, ...states.map(({ name }) => name)],
        [...before.arrows, ...arrows.map(({ from, to }) => /** @type {ArrowEnds} */ ([from, to]))],
      );
      board.show({ band: [start, point] });
    },
    end: () => board.show({}),
  };
}

/**
 * @param {Board} board
 * @param {Point} start
 * @returns {Gesture}
 */
export function panning(board, start) {
  return {
    move: (point) => board.pan(minus(board.camera.toPixel(point), board.camera.toPixel(start))),
    end: () => board.show({}),
  };
}

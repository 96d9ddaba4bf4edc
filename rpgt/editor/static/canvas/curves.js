/** Outlines and curves, as in rpgt/figures/scene.py and curves.py, so that a drag needs no server. */

/** @import {Point} from "../types.js" */
import { between, distance, dot, leftOf, minus, plus, polar, times } from "./vectors.js";

/** @typedef {{status: string, at: Point, size: Point}} Shape */
/** @typedef {[Point, Point, Point, Point]} Curve The control points of a cubic Bézier curve. */

const LOOP_REACH = 36;
const LOOP_OPENING = 0.45;
const HALVINGS = 14;
const HEAD = 8;
const BARB = 0.34;
const HEAD_STEPS = 60;
const HEXAGON_SLOPE = 0.38;
const SHOULDER = 1 - HEXAGON_SLOPE;
/** @type {Record<string, Point[]>} in a square from -1 to 1 */
// prettier-ignore
const CORNERS = {
  stopped: [[1, 0], [SHOULDER, 1], [-SHOULDER, 1], [-1, 0], [-SHOULDER, -1], [SHOULDER, -1]],
  failed: [[1, 1], [-1, 1], [-1, -1], [1, -1]],
};

/**
 * Empty for a round shape.
 * @param {Shape} shape
 * @returns {Point[]}
 */
export function corners({ status, at, size }) {
  return (CORNERS[status] ?? []).map(([x, y]) => plus(at, [(x * size[0]) / 2, (y * size[1]) / 2]));
}

/** @type {(shape: Shape, margin: number) => Shape} */
export const grown = ({ status, at, size }, margin) => ({ status, at, size: plus(size, [2 * margin, 2 * margin]) });

/**
 * @param {Shape} shape
 * @param {Point} point
 */
export function holds({ status, at, size }, point) {
  const x = Math.abs((2 * (point[0] - at[0])) / size[0]);
  const y = Math.abs((2 * (point[1] - at[1])) / size[1]);
  if (status === "stopped") return y <= 1 && x + HEXAGON_SLOPE * y <= 1;
  return (status === "failed" ? Math.max(x, y) : Math.hypot(x, y)) <= 1;
}

/**
 * The size of a shape that holds text of a given size.
 * @param {string} status
 * @param {Point} text
 * @returns {Point}
 */
export function sizeFor(status, [width, height]) {
  if (status === "up") return times([1, 1], Math.max(38, Math.hypot(width, height) + 6));
  if (status === "reduced") {
    const tall = Math.max(32, 1.25 * height + 4);
    return [Math.max(1.6 * tall, 1.4 * width + 6), tall];
  }
  const wide = status === "stopped" ? Math.max(44, 1.3 * width + 14) : Math.max(36, width + 12);
  return [wide, Math.max(32, height + 8)];
}

/**
 * Where, between 0 and 1, a path from the centre of a shape meets its outline.
 * @param {Shape} shape
 * @param {(t: number) => Point} path
 */
function leaving(shape, path) {
  let inside = 0;
  let outside = 1;
  for (let step = 0; step < HALVINGS; step += 1) {
    const middle = (inside + outside) / 2;
    if (holds(shape, path(middle))) inside = middle;
    else outside = middle;
  }
  return outside;
}

/** @type {(a: Point, b: Point, bend: number) => Point} `bend` chords to the left of the chord's midpoint */
export const apex = (a, b, bend) => plus(between(a, b, 0.5), times(leftOf(minus(b, a)), bend));

/**
 * The bend whose apex lies as far from the chord as a point does.
 * @param {Point} a
 * @param {Point} b
 * @param {Point} point
 */
export function bendTo(a, b, point) {
  const chord = minus(b, a);
  return dot(minus(point, a), leftOf(chord)) / (dot(chord, chord) || 1);
}

/**
 * The parabola through both centres and the apex, cut at the outlines.
 * @param {Shape} source
 * @param {Shape} target
 * @param {number} bend
 * @returns {Curve}
 */
export function arc(source, target, bend) {
  const chord = minus(target.at, source.at);
  const bulge = times(leftOf(chord), 4 * bend);
  const point = (/** @type {number} */ t) => plus(between(source.at, target.at, t), times(bulge, t * (1 - t)));
  const velocity = (/** @type {number} */ t) => plus(chord, times(bulge, 1 - 2 * t));
  const start = leaving(source, point);
  const end = 1 - leaving(target, (t) => point(1 - t));
  const third = (end - start) / 3;
  return [
    point(start),
    plus(point(start), times(velocity(start), third)),
    minus(point(end), times(velocity(end), third)),
    point(end),
  ];
}

/**
 * Where a ray from the centre meets the outline.
 * @param {Shape} shape
 * @param {number} angle
 */
export function foot(shape, angle) {
  const ray = (/** @type {number} */ t) => plus(shape.at, polar(t * Math.hypot(...shape.size), angle));
  return ray(leaving(shape, ray));
}

/**
 * @param {Shape} shape
 * @param {number} direction in radians, anticlockwise from the right
 * @returns {Curve}
 */
export function loop(shape, direction) {
  const out = direction + LOOP_OPENING;
  const back = direction - LOOP_OPENING;
  const start = foot(shape, out);
  const end = foot(shape, back);
  return [start, plus(start, polar(LOOP_REACH, out)), plus(end, polar(LOOP_REACH, back)), end];
}

/**
 * @param {Curve} curve
 * @param {number} t
 */
export function along([a, b, c, d], t) {
  const middle = between(b, c, t);
  return between(between(between(a, b, t), middle, t), between(middle, between(c, d, t), t), t);
}

/**
 * @param {Curve} curve
 * @returns {[Point, Point, Point]} the tip and the two barbs
 */
export function head(curve) {
  const tip = curve[3];
  let behind = tip;
  for (let step = HEAD_STEPS; step >= 0 && distance(behind, tip) < HEAD; step -= 1) {
    behind = along(curve, step / HEAD_STEPS);
  }
  const back = times(minus(behind, tip), HEAD / (distance(behind, tip) || 1));
  const barb = times(leftOf(back), BARB);
  return [tip, plus(plus(tip, back), barb), minus(plus(tip, back), barb)];
}

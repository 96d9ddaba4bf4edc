/** Arithmetic on points, which are in the figure's units with y upwards. */

/** @import {Point} from "../types.js" */

/** @type {(a: Point, b: Point) => Point} */
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];

/** @type {(a: Point, b: Point) => Point} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];

/** @type {(a: Point, factor: number) => Point} */
export const times = (a, factor) => [a[0] * factor, a[1] * factor];

/** @type {(a: Point, b: Point) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(a: Point, b: Point, share: number) => Point} */
export const between = (a, b, share) => plus(a, times(minus(b, a), share));

/** @type {(a: Point) => Point} a quarter turn anticlockwise */
export const leftOf = (a) => [-a[1], a[0]];

/** @type {(length: number, angle: number) => Point} */
export const polar = (length, angle) => [length * Math.cos(angle), length * Math.sin(angle)];

/** @type {(a: Point) => number} */
export const angleOf = (a) => Math.atan2(a[1], a[0]);

/** @type {(a: Point) => Point} to a hundredth, which keeps a saved file readable */
export const rounded = (a) => [Math.round(a[0] * 100) / 100, Math.round(a[1] * 100) / 100];

/**
 * @param {Point[]} points
 * @returns {{low: Point, high: Point}}
 */
export function bounds(points) {
  const xs = points.map((point) => point[0]);
  const ys = points.map((point) => point[1]);
  return { low: [Math.min(...xs), Math.min(...ys)], high: [Math.max(...xs), Math.max(...ys)] };
}

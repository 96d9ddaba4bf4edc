/** SVG elements from the figure's points. SVG has y downwards, so it is turned over here. */

/** @import {Point} from "../types.js" */
/** @import {Shape} from "./curves.js" */
import { corners } from "./curves.js";

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @param {Point[]} points */
export const listed = (points) => points.map(([x, y]) => `${x.toFixed(2)},${(-y).toFixed(2)}`).join(" ");

/** @type {(at: Point, size: Point) => Record<string, number>} */
export const box = ([x, y], [width, height]) => ({ x: x - width / 2, y: -y - height / 2, width, height });

/** @type {(at: Point, radius: number, kind: string) => SVGElement} */
export const disc = ([x, y], radius, kind) => svg("circle", { class: kind, cx: x, cy: -y, r: radius });

/**
 * @param {Shape} shape
 * @param {string} kind its class
 */
export function outline(shape, kind) {
  const points = corners(shape);
  if (points.length > 0) return svg("polygon", { class: kind, points: listed(points) });
  const { at, size } = shape;
  return svg("ellipse", { class: kind, cx: at[0], cy: -at[1], rx: size[0] / 2, ry: size[1] / 2 });
}

/** @type {Record<string, Point>} */
const KEY_SIZES = { up: [14, 14], failed: [15, 13] };

/**
 * The small shape that stands for a status in the legend and on buttons.
 * @param {string} status
 */
export function statusKey(status) {
  const shape = outline({ status, at: [0, 0], size: KEY_SIZES[status] ?? [20, 12] }, `outline ${status}`);
  return svg("svg", { class: "status-key", viewBox: "-11 -8 22 16", "aria-hidden": "true" }, shape);
}

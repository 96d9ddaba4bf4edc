/** Which part of the drawing is in view, and how large. */

/** @import {Point} from "../types.js" */
import { between, bounds, minus, plus } from "./vectors.js";

// Scales are in pixels for each point.
const USUAL_SCALE = 1.5;
const LEAST_SCALE = 0.15;
const MOST_SCALE = 6;
const MOST_FITTED_SCALE = 1.8;
const MARGIN_PIXELS = 44;
/** For a drawing that would otherwise be smaller than `READABLE_SCALE`. */
const NARROW_MARGIN_PIXELS = 22;
/** At this scale a letter is 14 pixels high, like the page's own text. */
const READABLE_SCALE = 1.3;

export class Camera {
  scale = USUAL_SCALE;
  /** @type {Point} the pixel at which the drawing's origin lies */
  #origin = [0, 0];
  #surface;

  /** @param {Element} surface */
  constructor(surface) {
    this.#surface = surface;
  }

  get transform() {
    return `translate(${this.#origin.join(" ")}) scale(${this.scale})`;
  }

  /** How many times larger than the drawing its letters would have to be, to be read with ease. */
  get shortfall() {
    return Math.max(1, READABLE_SCALE / this.scale);
  }

  /** @returns {Point} in pixels */
  get size() {
    return [this.#surface.clientWidth, this.#surface.clientHeight];
  }

  /** @returns {Point} in pixels */
  get middle() {
    return between([0, 0], this.size, 0.5);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  pixelOf(event) {
    const { left, top } = this.#surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** @type {(pixel: Point) => Point} */
  toPoint = ([x, y]) => [(x - this.#origin[0]) / this.scale, (this.#origin[1] - y) / this.scale];

  /** @type {(point: Point) => Point} */
  toPixel = ([x, y]) => plus(this.#origin, [x * this.scale, -y * this.scale]);

  /** @param {Point} pixels */
  pan(pixels) {
    this.#origin = plus(this.#origin, pixels);
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel] which stays where it is
   */
  zoom(factor, pixel = this.middle) {
    const point = this.toPoint(pixel);
    this.scale = Math.min(MOST_SCALE, Math.max(LEAST_SCALE, this.scale * factor));
    this.pan(minus(pixel, this.toPixel(point)));
  }

  /** @param {Point[]} points */
  fit(points) {
    if (points.length === 0) {
      this.scale = USUAL_SCALE;
      this.#origin = [0, 0];
      return;
    }
    const { low, high } = bounds(points);
    const [width, height] = minus(high, low);
    const [across, down] = this.size;
    const within = (/** @type {number} */ margin) => Math.min((across - 2 * margin) / width, (down - 2 * margin) / height);
    const scale = Math.max(within(MARGIN_PIXELS), Math.min(READABLE_SCALE, within(NARROW_MARGIN_PIXELS)));
    this.scale = Math.max(LEAST_SCALE, Math.min(MOST_FITTED_SCALE, scale));
    this.pan(minus(this.middle, this.toPixel(between(low, high, 0.5))));
  }

  /**
   * Pan no further than it takes to see a point.
   * @param {Point} point
   */
  reveal(point) {
    const [x, y] = this.toPixel(point);
    /** @type {(value: number, length: number) => number} */
    const shift = (value, length) => Math.min(length - MARGIN_PIXELS, Math.max(MARGIN_PIXELS, value)) - value;
    this.pan([shift(x, this.size[0]), shift(y, this.size[1])]);
  }
}

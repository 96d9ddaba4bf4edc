/** The document as geometry: as the figure has it where that is known, and by simple rules until then. */

/** @import {Arrow, DiagramDocument, Point, State} from "../types.js" */
/** @import {Curve, Shape} from "./curves.js" */
/** @import {Figure, Line} from "./figure.js" */
import { along, apex, arc, grown, holds, loop, sizeFor } from "./curves.js";
import { arrowKey } from "./figure.js";
import { quickLook } from "./lettering.js";
import { angleOf, distance, leftOf, minus, plus, polar, times } from "./vectors.js";

/** @typedef {Pick<Figure, "state" | "rate" | "route">} Setting what is known of the figure so far */
/** @typedef {Shape & {name: string, lines: Line[]}} DrawnState */
/**
 * @typedef {object} DrawnArrow
 * @property {string} from
 * @property {string} to
 * @property {string} rate
 * @property {number} bend
 * @property {Curve} curve
 * @property {Point} middle
 * @property {{at: Point, size: Point, mathml: string | null, text: string}} label
 */
/** @typedef {{states: Map<string, DrawnState>, arrows: Map<string, DrawnArrow>}} Scene */

// Lengths are in points, and are those of rpgt/figures.
export const LINE_HEIGHT = 13;
export const DOT_ROOM = 7;
const FONT_SIZE = 11;
const TWO_WAY_OFFSET = 11;
const LABEL_GAP = 2.5;
const LABEL_COLUMNS = 14;
const LONGEST_RATE = 40;
/** The mean width of a letter, for text that has not been measured yet. */
const LETTER_WIDTH = 6;

/** @type {(text: string, most: number) => string} */
const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/**
 * @param {State} state
 * @param {Setting} figure
 * @returns {DrawnState}
 */
function drawnState(state, figure) {
  const { name, status, at, label } = state;
  const set = figure.state(state);
  if (set) return { name, status, at, ...set };
  const texts = label ? [name, cut(label, LABEL_COLUMNS)] : [name];
  const width = LETTER_WIDTH * Math.max(...texts.map((text) => text.length));
  const size = sizeFor(status, [width, LINE_HEIGHT * texts.length + DOT_ROOM]);
  return { name, status, at, size, lines: texts.map((text) => ({ mathml: null, runs: [{ text }] })) };
}

/**
 * Outside the bend, or above a straight arrow, with the label's box just clear of the curve.
 * @param {Point} chord
 * @param {number} bend
 * @param {Point} size
 */
function besideArrow(chord, bend, size) {
  const isOnLeft = bend === 0 ? chord[0] >= 0 : bend > 0;
  return beside(angleOf(times(leftOf(chord), isOnLeft ? 1 : -1)), size);
}

/**
 * @param {number} direction
 * @param {Point} size
 */
function beside(direction, size) {
  const reach = Math.abs(Math.cos(direction)) * size[0] + Math.abs(Math.sin(direction)) * size[1];
  return polar(reach / 2 + LABEL_GAP, direction);
}

/**
 * @param {Arrow} arrow
 * @param {DrawnState} source
 * @param {DrawnState} target
 * @param {boolean} isTwoWay
 * @param {Setting} figure
 * @returns {DrawnArrow}
 */
function drawnArrow(arrow, source, target, isTwoWay, figure) {
  const isLoop = source === target;
  const chord = minus(target.at, source.at);
  const route = figure.route(arrow, chord, isTwoWay);
  let usualBend = 0;
  if (isLoop) usualBend = Math.PI / 2;
  else if (isTwoWay) usualBend = TWO_WAY_OFFSET / (distance(source.at, target.at) || 1);
  const bend = arrow.bend ?? route?.bend ?? usualBend;
  const curve = isLoop ? loop(source, bend) : arc(source, target, bend);
  const middle = isLoop ? along(curve, 0.5) : apex(source.at, target.at, bend);

  const set = figure.rate(arrow.rate);
  const isUnreadable = set?.mathml === null;
  const typed = arrow.rate.trim();
  const text = cut(isUnreadable ? typed : quickLook(typed), LONGEST_RATE) || "rate?";
  /** @type {Point} */
  const size = set?.size ?? [LETTER_WIDTH * text.length, FONT_SIZE];
  const offset = arrow.label_at ?? route?.label_at ?? (isLoop ? beside(bend, size) : besideArrow(chord, bend, size));
  const label = { at: plus(middle, offset), size, mathml: set?.mathml ?? null, text };
  return { from: arrow.from, to: arrow.to, rate: arrow.rate, bend, curve, middle, label };
}

/**
 * @param {DiagramDocument} document
 * @param {Setting} figure
 * @returns {Scene}
 */
export function sceneOf(document, figure) {
  const states = new Map(document.states.map((state) => [state.name, drawnState(state, figure)]));
  const keys = new Set(document.arrows.map((arrow) => arrowKey(arrow.from, arrow.to)));
  const arrows = new Map();
  for (const arrow of document.arrows) {
    const source = states.get(arrow.from);
    const target = states.get(arrow.to);
    if (!source || !target) continue;
    const isTwoWay = keys.has(arrowKey(arrow.to, arrow.from));
    arrows.set(arrowKey(arrow.from, arrow.to), drawnArrow(arrow, source, target, isTwoWay, figure));
  }
  return { states, arrows };
}

/**
 * The topmost state within `margin` of a point.
 * @param {Scene} scene
 * @param {Point} point
 * @param {number} [margin]
 */
export function stateAt(scene, point, margin = 0) {
  return [...scene.states.values()].reverse().find((state) => holds(grown(state, margin), point));
}

/**
 * Points whose bounds hold all that is drawn.
 * @param {Scene} scene
 */
export function extremes(scene) {
  const arrows = [...scene.arrows.values()];
  const boxes = [...scene.states.values(), ...arrows.map((arrow) => arrow.label)];
  return [
    ...boxes.flatMap(({ at, size }) => [plus(at, times(size, 0.5)), minus(at, times(size, 0.5))]),
    ...arrows.map((arrow) => arrow.middle),
  ];
}

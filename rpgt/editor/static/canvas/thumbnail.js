/** A small picture of a diagram: its shapes and arrows, without letters. */

/** @import {DiagramDocument} from "../types.js" */
import { head } from "./curves.js";
import { extremes, sceneOf } from "./scene.js";
import { listed, outline, svg } from "./svg.js";
import { bounds } from "./vectors.js";

/** In points, so that no stroke is cut. */
const MARGIN = 4;
const UNSET = { state: () => undefined, rate: () => undefined, route: () => undefined };

/** @param {DiagramDocument} document */
export function thumbnail(document) {
  const scene = sceneOf(document, UNSET);
  const { low, high } = bounds(extremes(scene));
  const viewBox = [low[0] - MARGIN, -high[1] - MARGIN, high[0] - low[0] + 2 * MARGIN, high[1] - low[1] + 2 * MARGIN];
  const arrows = [...scene.arrows.values()].flatMap(({ curve }) => [
    svg("path", { d: `M${listed(curve.slice(0, 1))}C${listed(curve.slice(1))}` }),
    svg("polygon", { class: "head", points: listed(head(curve)) }),
  ]);
  const states = [...scene.states.values()].map((state) => outline(state, state.status));
  return svg("svg", { class: "thumbnail", viewBox: viewBox.join(" "), "aria-hidden": "true" }, ...arrows, ...states);
}

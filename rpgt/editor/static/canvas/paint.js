/** Paints a scene. Only a state or an arrow that has changed is built again. */

/** @import {Point} from "../types.js" */
/** @import {Board} from "./board.js" */
/** @import {Curve} from "./curves.js" */
/** @import {Line} from "./figure.js" */
/** @import {DrawnArrow, DrawnState} from "./scene.js" */
import { element, mathml } from "../dom.js";
import { along, foot, grown, head } from "./curves.js";
import { arrowKey } from "./figure.js";
import { DOT_ROOM, LINE_HEIGHT } from "./scene.js";
import { box, disc, listed, outline, svg } from "./svg.js";
import { between, minus, plus } from "./vectors.js";

/** The width of the ring round a state from which an arrow is drawn, in points. */
export const RING = 9;
const DOT_RADIUS = 2;
const DOT_DROP = 4.5;
const BADGE_RADIUS = 5;
const PORTS = [0, Math.PI / 2, Math.PI, -Math.PI / 2];

/**
 * @param {Point} at
 * @param {Point} size
 * @param {Line} line
 */
function lettered(at, size, line) {
  const runs = line.runs.map(({ text, barred, lowered }) =>
    element(lowered ? "sub" : "span", { class: barred ? "barred" : null }, text),
  );
  const content = line.mathml ? mathml(line.mathml) : element("span", {}, runs);
  return svg("foreignObject", box(at, size), element("div", { class: "lettering" }, content));
}

/** @param {Point} at */
function badge(at) {
  return svg("g", { class: "badge" }, disc(at, BADGE_RADIUS, ""), svg("text", { x: at[0], y: -at[1] }, "!"));
}

/** @param {Curve} curve */
function shaftAndHead(curve) {
  const points = head(curve);
  const end = between(points[0], between(points[1], points[2], 0.5), 2 / 3);
  const d = `M${listed([curve[0]])}C${listed([curve[1], curve[2], end])}`;
  return [
    svg("path", { class: "reach", d }),
    svg("path", { class: "shaft", d }),
    svg("polygon", { class: "head", points: listed(points) }),
  ];
}

/**
 * @param {DrawnState} state
 * @param {string[]} marks
 */
function stateNode(state, marks) {
  const { at, size, lines } = state;
  const node = svg("g", { class: ["state", ...marks].join(" "), "data-state": state.name });
  node.append(outline(grown(state, RING), "ring"));
  node.append(...PORTS.map((angle) => disc(foot(grown(state, RING / 2), angle), 2.2, "port")));
  if (marks.includes("base")) node.append(outline(grown(state, 2.5), "base-outline"));
  node.append(outline(state, `outline ${state.status}`));
  const hasDot = marks.includes("regenerative");
  const top = (LINE_HEIGHT * lines.length + (hasDot ? DOT_ROOM : 0)) / 2;
  node.append(
    ...lines.map((line, n) => lettered(plus(at, [0, top - (n + 0.5) * LINE_HEIGHT]), [size[0], LINE_HEIGHT], line)),
  );
  if (hasDot) node.append(disc(plus(at, [0, top - LINE_HEIGHT * lines.length - DOT_DROP]), DOT_RADIUS, "dot"));
  const tags = ["start", "base"].filter((tag) => marks.includes(tag));
  if (tags.length > 0) {
    const [x, y] = foot(grown(state, 4), (3 * Math.PI) / 4);
    node.append(svg("text", { class: "tag", x, y: -y }, tags.join(" · ")));
  }
  if (marks.includes("problem")) node.append(badge(foot(state, Math.PI / 4)));
  return node;
}

/**
 * @param {DrawnArrow} arrow
 * @param {string[]} marks
 */
function arrowNode(arrow, marks) {
  const { at, size, text } = arrow.label;
  const node = svg("g", { class: ["arrow", ...marks].join(" "), "data-from": arrow.from, "data-to": arrow.to });
  node.append(
    ...shaftAndHead(arrow.curve),
    svg("rect", { class: "label-box", rx: 2, ...box(at, plus(size, [4, 3])) }),
    lettered(at, size, { mathml: arrow.label.mathml, runs: [{ text }] }),
    disc(arrow.middle, 2.6, "handle"),
  );
  if (marks.includes("problem") && !marks.includes("unfinished")) node.append(badge(along(arrow.curve, 0.15)));
  return node;
}

/** @param {Record<string, boolean>} conditions */
const thoseThatHold = (conditions) => Object.keys(conditions).filter((mark) => conditions[mark]);

/**
 * What a gesture shows while it lasts.
 * @param {Board} board
 */
function sketchNodes({ sketch }) {
  /** @type {SVGElement[]} */
  const nodes = (sketch.guides ?? []).map((ends) => svg("polyline", { class: "guide", points: listed(ends) }));
  if (sketch.ghost) nodes.push(outline(sketch.ghost, "ghost"));
  if (sketch.curve) nodes.push(svg("g", { class: "arrow selected" }, ...shaftAndHead(sketch.curve)));
  if (sketch.band) {
    const [a, b] = sketch.band;
    const [width, height] = minus(a, b);
    nodes.push(svg("rect", { class: "band", ...box(between(a, b, 0.5), [Math.abs(width), Math.abs(height)]) }));
  }
  return nodes;
}

/** A group that keeps each node for as long as what it shows stays the same. */
class Layer {
  group = svg("g");
  /** @type {Map<string, SVGElement>} */
  #nodes = new Map();

  /**
   * @template Thing
   * @param {[Thing, string[]][]} things each with its marks
   * @param {(thing: Thing, marks: string[]) => SVGElement} build
   */
  show(things, build) {
    const nodes = new Map();
    for (const [thing, marks] of things) {
      const key = JSON.stringify([thing, marks]);
      nodes.set(key, this.#nodes.get(key) ?? this.group.appendChild(build(thing, marks)));
    }
    for (const [key, node] of this.#nodes) if (!nodes.has(key)) node.remove();
    this.#nodes = nodes;
  }
}

/**
 * @param {Board} board
 * @returns {() => void} a function that paints the board as it then is
 */
export function painter(board) {
  const arrows = new Layer();
  const states = new Layer();
  const sketches = svg("g", { class: "sketch" });
  const grid = svg("pattern", { id: "canvas-grid", x: -10, y: -10, width: 20, height: 20, patternUnits: "userSpaceOnUse" });
  grid.append(disc([10, -10], 0.55, "grid-dot"));
  const world = svg("g", {}, arrows.group, states.group, sketches);
  board.surface.append(grid, svg("rect", { width: "100%", height: "100%", fill: "url(#canvas-grid)" }), world);

  return () => {
    const { document, view } = board.store;
    const { selection, highlight, problems } = view;
    const initial = document.initial ?? document.states[0]?.name;
    const route = new Set(highlight.slice(1).map((to, k) => arrowKey(highlight[k] ?? "", to)));
    const selected = new Set(selection.arrows.map((ends) => arrowKey(...ends)));
    const faulty = new Set(problems.map(({ arrow }) => arrow && arrowKey(...arrow)));
    const stateMarks = (/** @type {string} */ name) =>
      thoseThatHold({
        selected: selection.states.includes(name),
        lit: highlight.includes(name),
        start: name === initial,
        base: name === view.base,
        regenerative: view.regenerative.includes(name),
        problem: problems.some((problem) => problem.state === name),
        target: name === board.sketch.target,
      });
    /** @type {(key: string, arrow: DrawnArrow) => string[]} */
    const arrowMarks = (key, { rate }) =>
      thoseThatHold({
        selected: selected.has(key),
        lit: route.has(key),
        problem: faulty.has(key),
        unfinished: rate.trim() === "",
      });

    const { transform } = board.camera;
    if (world.getAttribute("transform") !== transform) {
      world.setAttribute("transform", transform);
      grid.setAttribute("patternTransform", transform);
      world.style.setProperty("--shortfall", String(board.camera.shortfall));
    }
    board.surface.classList.toggle("has-route", highlight.length > 0);
    arrows.show(
      [...board.scene.arrows].map(([key, arrow]) => [arrow, arrowMarks(key, arrow)]),
      arrowNode,
    );
    states.show(
      [...board.scene.states].map(([name, state]) => [state, stateMarks(name)]),
      stateNode,
    );
    sketches.replaceChildren(...sketchNodes(board));
  };
}

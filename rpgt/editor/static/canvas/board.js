/** What the canvas's modules share: the scene, the camera, and the gesture in progress. */

/** @import {ArrowEnds, DiagramDocument, Point, Store} from "../types.js" */
/** @import {Curve, Shape} from "./curves.js" */
import { element } from "../dom.js";
import { Camera } from "./camera.js";
import { arrowKey, Figure } from "./figure.js";
import { extremes, sceneOf } from "./scene.js";
import { svg } from "./svg.js";

/**
 * What a gesture shows before it is finished. The store hears only of its end, as one undo step.
 * @typedef {object} Sketch
 * @property {(document: DiagramDocument) => void} [change]
 * @property {Curve} [curve] an arrow that is being drawn
 * @property {string} [target] the state at which it would end
 * @property {Shape} [ghost] the new state at which it would end
 * @property {[Point, Point]} [band]
 * @property {Point[][]} [guides]
 * @property {string} [hint]
 */

export class Board {
  surface = svg("svg", {
    class: "surface",
    tabindex: 0,
    role: "application",
    "aria-label": "Drawing area. Press N for a new state, or the question mark for help.",
  });
  /** Holds the surface, and the text boxes and notes that lie over it. */
  stage = element("div", { class: "stage" }, this.surface);
  voice = element("p", { class: "visually-hidden", role: "status" });
  camera = new Camera(this.surface);
  /** @type {Sketch} */
  sketch = {};
  /** @type {{from: string | null, to: string | null} | null} an arrow whose ends are being picked one by one */
  connecting = null;
  snaps = true;
  /** Whether the view is still as `fit` left it, and so should follow the size of the window. */
  isFitted = false;
  /** @type {(() => void)[]} */
  #views = [];

  /** @param {Store} store */
  constructor(store) {
    this.store = store;
    this.figure = new Figure(store, () => this.redraw());
    this.scene = sceneOf(store.document, this.figure);
  }

  /** @param {() => void} view called after every change */
  onRedraw(view) {
    this.#views.push(view);
  }

  redraw() {
    let { document } = this.store;
    if (this.sketch.change) {
      document = structuredClone(document);
      this.sketch.change(document);
    }
    this.scene = sceneOf(document, this.figure);
    for (const view of this.#views) view();
  }

  /** @param {Sketch} sketch */
  show(sketch) {
    this.sketch = sketch;
    this.redraw();
  }

  /** Make the sketched change. */
  commit() {
    const { change } = this.sketch;
    this.sketch = {};
    if (change) this.store.change(change);
    this.redraw();
  }

  fit() {
    this.camera.fit(extremes(sceneOf(this.store.document, this.figure)));
    this.isFitted = true;
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel]
   */
  zoom(factor, pixel) {
    this.camera.zoom(factor, pixel);
    this.isFitted = false;
    this.redraw();
  }

  /** @param {Point} pixels */
  pan(pixels) {
    this.camera.pan(pixels);
    this.isFitted = false;
    this.redraw();
  }

  /**
   * @param {string[]} states
   * @param {ArrowEnds[]} [arrows]
   */
  select(states, arrows = []) {
    this.store.setView({ selection: { states, arrows } });
  }

  get selectedStates() {
    return this.store.view.selection.states.flatMap((name) => this.scene.states.get(name) ?? []);
  }

  get selectedArrows() {
    return this.store.view.selection.arrows.flatMap((ends) => this.scene.arrows.get(arrowKey(...ends)) ?? []);
  }

  focus() {
    this.surface.focus({ preventScroll: true });
  }

  /** @param {string} text for a screen reader */
  say(text) {
    this.voice.textContent = text;
  }
}

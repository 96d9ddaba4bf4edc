/** What the paper's figure makes of the document. It is asked for in the background, and nothing waits for it. */

/** @import {Arrow, DiagramDocument, Point, State, Store} from "../types.js" */
import { job } from "../api.js";
import { minus, rounded } from "./vectors.js";

/** @typedef {{text: string, barred?: boolean, lowered?: boolean}} Run */
/** @typedef {{mathml: string | null, runs: Run[]}} Line */
/** @typedef {{size: Point, lines: Line[]}} SetState */
/** @typedef {{mathml: string | null, size: Point}} SetRate */
/** @typedef {{bend: number, label_at: Point}} Route */

/** Lets a run of keystrokes end before the server is asked. */
const PAUSE_MILLISECONDS = 120;

/** @type {(from: string, to: string) => string} */
export const arrowKey = (from, to) => JSON.stringify([from, to]);

/** @param {State} state */
const stateKey = (state) => JSON.stringify([state.name, state.status, state.label ?? ""]);

/**
 * A route that the figure chose holds for as long as these stay the same.
 * @param {Arrow} arrow
 * @param {Point} chord
 * @param {boolean} isTwoWay
 */
const routeKey = (arrow, chord, isTwoWay) =>
  JSON.stringify([arrow.from, arrow.to, arrow.rate, arrow.bend, rounded(chord), isTwoWay]);

/** @param {DiagramDocument} document */
const drawnText = (document) => JSON.stringify([document.states, document.arrows]);

export class Figure {
  /** @type {Map<string, SetState>} */
  #states = new Map();
  /** @type {Map<string, SetRate>} */
  #rates = new Map();
  /** @type {Map<string, Route>} */
  #routes = new Map();
  #answered = "";
  #isAsking = false;
  #timer = 0;
  #store;
  #onAnswer;

  /**
   * @param {Store} store
   * @param {() => void} onAnswer
   */
  constructor(store, onAnswer) {
    this.#store = store;
    this.#onAnswer = onAnswer;
  }

  /** @param {State} state */
  state(state) {
    return this.#states.get(stateKey(state));
  }

  /** @param {string} rate */
  rate(rate) {
    return this.#rates.get(rate);
  }

  /**
   * @param {Arrow} arrow
   * @param {Point} chord
   * @param {boolean} isTwoWay
   */
  route(arrow, chord, isTwoWay) {
    return this.#routes.get(routeKey(arrow, chord, isTwoWay));
  }

  /** Ask again soon, if what is drawn has changed. */
  refresh() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#ask(), PAUSE_MILLISECONDS);
  }

  /** One question at a time: cancelling a job may cost the server its worker. */
  async #ask() {
    const { document } = this.#store;
    if (this.#isAsking || document.states.length === 0 || drawnText(document) === this.#answered) return;
    this.#isAsking = true;
    const answer = await job("labels", { document });
    this.#isAsking = false;
    if (answer.states) {
      this.#answered = drawnText(document);
      this.#learn(document, answer);
      this.#onAnswer();
    }
    if (answer.cancelled || this.#store.document !== document) this.refresh();
  }

  /**
   * @param {DiagramDocument} document
   * @param {{states: (SetState & {name: string})[], arrows: (SetRate & Route & {from: string, to: string})[]}} answer
   */
  #learn(document, answer) {
    const states = new Map(document.states.map((state) => [state.name, state]));
    const arrows = new Map(document.arrows.map((arrow) => [arrowKey(arrow.from, arrow.to), arrow]));
    this.#states.clear();
    this.#routes.clear();
    for (const { name, size, lines } of answer.states) {
      const state = states.get(name);
      if (state) this.#states.set(stateKey(state), { size, lines });
    }
    for (const { from, to, mathml, size, bend, label_at } of answer.arrows) {
      const arrow = arrows.get(arrowKey(from, to));
      const source = states.get(from);
      const target = states.get(to);
      if (!arrow || !source || !target) continue;
      this.#rates.set(arrow.rate, { mathml, size });
      this.#routes.set(routeKey(arrow, minus(target.at, source.at), arrows.has(arrowKey(to, from))), { bend, label_at });
    }
  }
}

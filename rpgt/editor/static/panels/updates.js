/** Asks for numbers, and then for formulas, as the diagram changes. An old answer never replaces a newer. */

/** @import {Store} from "../types.js" */
/** @import {Formulas, Numbers} from "./answers.js" */
import { connection, job } from "../api.js";

/** A job that is this young is left to finish, since that is quicker than stopping it. */
const PATIENCE_MILLISECONDS = 300;
/** Formulas wait for such a pause in the typing or sliding. */
const PAUSE_MILLISECONDS = 200;
/** Another window on the same diagram may cancel a job, which is then asked for again after this long. */
const RETRY_MILLISECONDS = 1000;

/**
 * @typedef {object} Listener
 * @property {() => void} outdated
 * @property {(answer: Numbers, isCurrent: boolean) => void} numbers
 * @property {(answer: Formulas | {error: string}) => void} formulas
 */

export class Updates {
  /** Whether the formulas are to have the clocks' laws put in. */
  withLaws = false;

  #store;
  #listener;
  #revision = -1;
  #lastAsked = 0;
  #lastAnswered = 0;
  #askedAt = 0;
  #lastFormulas = 0;
  #timer = 0;
  #wasLost = false;

  /**
   * @param {Store} store
   * @param {Listener} listener
   */
  constructor(store, listener) {
    this.#store = store;
    this.#listener = listener;
    store.subscribe(() => {
      if (store.modelRevision !== this.#revision) this.refresh();
    });
    connection.addEventListener("answered", () => {
      if (this.#wasLost) this.refresh();
    });
  }

  refresh() {
    this.#wasLost = false;
    this.#revision = this.#store.modelRevision;
    this.#lastFormulas += 1;
    this.#listener.outdated();
    const isBusy = this.#lastAsked > this.#lastAnswered;
    const wait = isBusy ? this.#askedAt + PATIENCE_MILLISECONDS - performance.now() : 0;
    this.#after(wait, () => this.#askNumbers());
  }

  /**
   * Only one request waits at a time.
   * @param {number} milliseconds
   * @param {() => unknown} ask
   */
  #after(milliseconds, ask) {
    clearTimeout(this.#timer);
    if (milliseconds > 0) this.#timer = setTimeout(ask, milliseconds);
    else ask();
  }

  async #askNumbers() {
    const revision = this.#revision;
    const ticket = ++this.#lastAsked;
    this.#askedAt = performance.now();
    const answer = await job("numbers");
    if (ticket !== this.#lastAsked) return;
    this.#lastAnswered = ticket;
    const isCurrent = revision === this.#revision;
    if (!isCurrent) this.#after(0, () => this.#askNumbers());
    if (answer.cancelled) {
      if (isCurrent) this.#after(RETRY_MILLISECONDS, () => this.#askNumbers());
    } else if (answer.error) {
      this.#wasLost = Boolean(answer.lost);
      const problems = [{ message: answer.error }];
      this.#listener.numbers({ next: [], problems, symbols: null, results: null }, isCurrent);
    } else {
      this.#listener.numbers(answer, isCurrent);
      if (isCurrent && answer.results) this.#after(PAUSE_MILLISECONDS, () => this.#askFormulas());
    }
  }

  async #askFormulas() {
    const ticket = ++this.#lastFormulas;
    const answer = await job("formulas", { with_laws: this.withLaws });
    if (ticket !== this.#lastFormulas) return;
    if (answer.cancelled) this.#after(RETRY_MILLISECONDS, () => this.#askFormulas());
    else this.#listener.formulas(answer);
  }
}

/** Keeps a tab's answer in step with the diagram while the tab is shown, and says when it is not. */

/** @import {Store, TransferredFile} from "../types.js" */
import { job } from "../api.js";
import { element } from "../dom.js";

/**
 * @typedef {object} Plan
 * @property {string} job
 * @property {string} empty what to say before anything is drawn
 * @property {() => object | null} payload what the job needs beside the document; null if there is nothing to do
 * @property {(answer: any, request: object) => Node[]} show
 * @property {() => TransferredFile | null} [file] the user's file that the job reads
 * @property {() => Node} [fileHelp] what to show under a mistake in that file
 */

/** A pause in editing, after which the work starts. */
const QUIET_MILLISECONDS = 250;
/** The page holds a copy of a file, and cannot see what has been mended since. */
export const CHOOSE_AGAIN = "If you change the file, save it and choose it again.";

/** @param {string[]} [warnings] */
export function warningNotes(warnings = []) {
  return warnings.map((text) => element("p", { class: "tab-note warning" }, text));
}

export class Study {
  status = element("p", { class: "tab-status", role: "status" });
  output = element("div", { class: "tab-output" });

  #panel;
  #store;
  #plan;
  /** What the answer that is shown, or awaited, is the answer to. */
  #question = "";
  /** Counts the questions, so that a late answer to an earlier one is dropped. */
  #turn = 0;

  /**
   * @param {HTMLElement} panel
   * @param {Store} store
   * @param {Plan} plan
   */
  constructor(panel, store, plan) {
    this.#panel = panel;
    this.#store = store;
    this.#plan = plan;
    store.subscribe((reason) => {
      if (reason === "replace") this.output.replaceChildren();
      this.refresh(QUIET_MILLISECONDS);
    });
    new ResizeObserver(() => this.refresh()).observe(panel); // it has no size while it is hidden
  }

  /** Ask again, if the tab is shown and the question has changed. */
  refresh(delay = 0) {
    if (!this.#panel.checkVisibility()) return;
    const payload = this.#plan.payload();
    const question = JSON.stringify([this.#store.modelRevision, payload]);
    if (question === this.#question) return;
    this.#question = question;
    const turn = ++this.#turn;
    if (this.#store.document.arrows.length === 0) {
      this.#settle([element("p", { class: "muted" }, this.#plan.empty)]);
    } else if (payload === null) {
      this.#settle([]);
    } else {
      this.markStale(this.output.hasChildNodes() ? "Out of date. Working…" : "Working…");
      this.output.ariaBusy = "true";
      setTimeout(() => this.#ask(turn, payload), delay);
    }
  }

  /** @param {string} why */
  markStale(why) {
    this.status.textContent = why;
    this.output.classList.add("stale");
  }

  /** Ask again, even if nothing has changed. */
  retry() {
    this.#question = "";
    this.refresh();
  }

  /**
   * @param {number} turn
   * @param {object} payload
   */
  async #ask(turn, payload) {
    if (turn !== this.#turn) return;
    const request = { document: this.#store.document, ...payload };
    const answer = this.#panel.checkVisibility() ? await job(this.#plan.job, request) : { cancelled: true };
    if (turn !== this.#turn) return;
    if (answer.cancelled) {
      this.#question = "";
      this.refresh(QUIET_MILLISECONDS);
    } else if (answer.error) {
      this.#settle(this.#notYet(answer.error, payload));
    } else {
      this.#settle([...warningNotes(answer.warnings), ...this.#plan.show(answer, request)]);
    }
  }

  /**
   * @param {string} reason
   * @param {object} payload
   */
  #notYet(reason, payload) {
    const file = this.#plan.file?.();
    const note = element("p", { class: "tab-note" }, element("strong", {}, "Nothing to show yet.\n"), reason);
    if (file && reason.includes(file.name)) {
      note.append(`\n${CHOOSE_AGAIN}`);
      return this.#plan.fileHelp ? [note, this.#plan.fileHelp()] : [note];
    }
    const nodes = [note, element("button", { onclick: () => this.retry() }, "Try again")];
    return "base" in payload && payload.base !== null ? [...nodes, automaticBaseButton(this.#store)] : nodes;
  }

  /** @param {Node[]} nodes */
  #settle(nodes) {
    this.status.textContent = "";
    this.output.replaceChildren(...nodes);
    this.output.classList.remove("stale");
    this.output.ariaBusy = "false";
  }
}

/** @param {Store} store */
export function automaticBaseButton(store) {
  return element("button", { onclick: () => store.setView({ base: null }) }, "Choose the base state for me");
}

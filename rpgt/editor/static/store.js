/** The document, its undo history and the view: the one place where the page's parts meet. */

/** @import {DiagramDocument, View} from "./types.js" */
import { renamedInClaim, renamedInMeasure } from "./renaming.js";

/** @typedef {"change" | "replace" | "view"} Reason "replace" says that this is another diagram. */

const UNDO_STEPS = 200;
const ARROW = /\s*(?:->|→)\s*/;

/** @returns {DiagramDocument} */
function emptyDocument() {
  return {
    title: "",
    source: "",
    initial: null,
    states: [],
    arrows: [],
    parameters: {},
    clocks: {},
    counts: {},
    measures: {},
    cases: {},
    meanings: {},
    assumptions: [],
    claims: [],
  };
}

/** @returns {View} */
function emptyView() {
  return { selection: { states: [], arrows: [] }, highlight: [], base: null, problems: [], regenerative: [] };
}

/**
 * The document without what only says where things are drawn.
 * @param {DiagramDocument} document
 */
function modelText(document) {
  return JSON.stringify({
    ...document,
    states: document.states.map((state) => ({ ...state, at: undefined })),
    arrows: document.arrows.map((arrow) => ({ ...arrow, bend: undefined, label_at: undefined })),
  });
}

/**
 * Each entry of a count as one state, or an arrow's two. A file may give a number, or one entry with no list.
 * @param {unknown} entries
 */
function countEnds(entries) {
  return [entries].flat().map((entry) => String(entry).trim().split(ARROW));
}

/**
 * Two repairers in a system of units have a clock each, with one law. The second follows the first.
 * @param {DiagramDocument} before
 * @param {DiagramDocument} next
 */
function shareLaws(before, next) {
  for (const [copy, first] of Object.entries(next.description?.copies ?? {})) {
    if (next.clocks[first] === before.clocks[first] || before.clocks[copy] !== before.clocks[first]) continue;
    if (first in next.clocks) next.clocks[copy] = next.clocks[first];
    else delete next.clocks[copy];
  }
}

export class Store {
  /** Never changed in place: each change makes a new object. */
  document = emptyDocument();
  view = emptyView();
  /** Rises when the results may differ. Moving things does not raise it. */
  modelRevision = 0;

  /** @type {{document: DiagramDocument, reason: Reason}[]} */
  #past = [];
  /** @type {{document: DiagramDocument, reason: Reason}[]} */
  #future = [];
  /** @type {Set<(reason: Reason) => void>} */
  #listeners = new Set();
  /** @type {boolean | string | null} the `merge` of the last change, while others may still join it */
  #openStep = null;

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /**
   * @param {(reason: Reason) => void} listener
   * @returns {() => void} a function that ends the subscription
   */
  subscribe(listener) {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /**
   * Change a copy of the document, as one undo step.
   * @param {(document: DiagramDocument) => unknown} mutate
   * @param {{merge?: boolean | string}} [options] `true` joins the last step, and a text joins a step that
   *   gave the same text. Neither joins a step from before `endStep`.
   */
  change(mutate, { merge = false } = {}) {
    const next = structuredClone(this.document);
    mutate(next);
    shareLaws(this.document, next);
    if (JSON.stringify(next) === JSON.stringify(this.document)) return;
    const joins = merge === true ? this.#openStep !== null : merge !== false && merge === this.#openStep;
    if (!joins) this.#remember("change");
    this.#openStep = merge;
    this.#show(next, "change");
  }

  /** Let the next change begin an undo step of its own. */
  endStep() {
    this.#openStep = null;
  }

  /**
   * Show another diagram.
   * @param {Partial<DiagramDocument>} document
   * @param {{undoable?: boolean}} [options]
   */
  replace(document, { undoable = true } = {}) {
    if (undoable) this.#remember("replace");
    this.endStep();
    this.#show({ ...emptyDocument(), ...structuredClone(document) }, "replace");
  }

  /**
   * Show what the last change has led to, such as the form's diagram, within the same undo step.
   * @param {DiagramDocument} document
   */
  complete(document) {
    this.#show(document, "replace");
  }

  undo() {
    const step = this.#past.pop();
    if (!step) return;
    this.#future.push({ document: this.document, reason: step.reason });
    this.endStep();
    this.#show(step.document, step.reason);
  }

  redo() {
    const step = this.#future.pop();
    if (!step) return;
    this.#past.push({ document: this.document, reason: step.reason });
    this.endStep();
    this.#show(step.document, step.reason);
  }

  /** @param {Partial<View>} changes */
  setView(changes) {
    const next = { ...this.view, ...changes };
    if (JSON.stringify(next) === JSON.stringify(this.view)) return;
    this.view = next;
    this.#tell("view");
  }

  /**
   * Rename a state, also in its arrows, the counts, the measures and the claims.
   * @param {string} name
   * @param {string} newName
   * @returns {boolean} false, with nothing changed, if the new name is empty or taken
   */
  renameState(name, newName) {
    if (name === newName) return true;
    if (newName === "" || this.document.states.some((state) => state.name === newName)) return false;
    const renamed = (/** @type {string} */ other) => (other === name ? newName : other);
    const { selection, base } = this.view;
    this.view = {
      ...this.view,
      base: base === null ? null : renamed(base),
      selection: {
        states: selection.states.map(renamed),
        arrows: selection.arrows.map(([from, to]) => [renamed(from), renamed(to)]),
      },
    };
    this.change((document) => {
      for (const state of document.states) state.name = renamed(state.name);
      for (const arrow of document.arrows) {
        arrow.from = renamed(arrow.from);
        arrow.to = renamed(arrow.to);
      }
      if (document.initial === name) document.initial = newName;
      for (const [count, entries] of Object.entries(document.counts)) {
        document.counts[count] = countEnds(entries).map((ends) => ends.map(renamed).join(" -> "));
      }
      for (const [measure, formula] of Object.entries(document.measures)) {
        document.measures[measure] = renamedInMeasure(String(formula), renamed);
      }
      document.claims = document.claims.map((claim) => renamedInClaim(claim, renamed));
    });
    return true;
  }

  /**
   * Remove states, with their arrows and their entries in the counts.
   * @param {string[]} names
   */
  removeStates(names) {
    const kept = (/** @type {string} */ name) => !names.includes(name);
    this.change((document) => {
      document.states = document.states.filter((state) => kept(state.name));
      document.arrows = document.arrows.filter((arrow) => kept(arrow.from) && kept(arrow.to));
      if (document.initial !== null && !kept(document.initial)) document.initial = null;
      for (const [count, entries] of Object.entries(document.counts)) {
        document.counts[count] = countEnds(entries)
          .filter((ends) => ends.every(kept))
          .map((ends) => ends.join(" -> "));
      }
    });
  }

  /** @param {Reason} reason */
  #remember(reason) {
    this.#past.push({ document: this.document, reason });
    if (this.#past.length > UNDO_STEPS) this.#past.shift();
    this.#future = [];
  }

  /**
   * @param {DiagramDocument} document
   * @param {Reason} reason
   */
  #show(document, reason) {
    if (reason === "replace" || modelText(document) !== modelText(this.document)) this.modelRevision += 1;
    this.document = document;
    this.view = reason === "replace" ? emptyView() : this.#viewOfWhatIsLeft();
    this.#tell(reason);
  }

  /** @returns {View} */
  #viewOfWhatIsLeft() {
    const names = new Set(this.document.states.map((state) => state.name));
    const { selection, highlight, base } = this.view;
    return {
      ...this.view,
      selection: {
        states: selection.states.filter((name) => names.has(name)),
        arrows: selection.arrows.filter(([from, to]) =>
          this.document.arrows.some((arrow) => arrow.from === from && arrow.to === to),
        ),
      },
      highlight: highlight.every((name) => names.has(name)) ? highlight : [],
      base: base !== null && names.has(base) ? base : null,
    };
  }

  /**
   * One listener's fault must not keep the others, such as the one that keeps drafts, from hearing.
   * @param {Reason} reason
   */
  #tell(reason) {
    for (const listener of [...this.#listeners]) {
      try {
        listener(reason);
      } catch (error) {
        reportError(error);
      }
    }
  }
}

export const store = new Store();

/** Where the diagram on the page came from, and whether it has been saved. */

/** @import {DiagramDocument, Store} from "../types.js" */

/**
 * @typedef {object} Origin
 * @property {string | null} name the file or the example
 * @property {boolean} isEditorsFile whether this is the one file that the server can save into
 * @property {string} safeText the document when it was last opened, saved or downloaded, as JSON
 * @property {boolean} [downloaded]
 */

/** Sends "change" when the answers that it gives may differ. */
export class Work extends EventTarget {
  /**
   * Undo can bring back a diagram that was replaced, and its origin must come back with it.
   * @type {WeakMap<DiagramDocument, Origin>}
   */
  #origins = new WeakMap();

  /**
   * @param {Store} store
   * @param {{name: string | null, revision: string, writable: boolean}} file the file that the editor was started on
   */
  constructor(store, { name, revision, writable }) {
    super();
    this.store = store;
    this.file = { name, revision, writable };
    /** @type {Origin} */
    this.origin = { name, isEditorsFile: writable, safeText: JSON.stringify(store.document) };
    this.#origins.set(store.document, this.origin);
    store.subscribe((reason) => {
      if (reason === "view") return;
      this.origin = this.#origins.get(store.document) ?? this.origin;
      this.#origins.set(store.document, this.origin);
      this.dispatchEvent(new Event("change"));
    });
  }

  get isUnsaved() {
    return JSON.stringify(this.store.document) !== this.origin.safeText;
  }

  /** A name for downloads, without an extension. */
  get stem() {
    return this.origin.name?.replace(/(\.rescued)?\.\w+$/, "") || "diagram";
  }

  /**
   * Show a diagram that has just been opened. Undo brings back the one before.
   * @param {Partial<DiagramDocument>} document
   * @param {string | null} name
   * @param {boolean} [isEditorsFile]
   */
  show(document, name, isEditorsFile = false) {
    this.origin = { name, isEditorsFile, safeText: "" };
    this.store.replace(document);
    this.markSafe(this.store.document);
  }

  /**
   * @param {DiagramDocument} document what was saved, which the user may have changed since
   * @param {Partial<Origin>} [changes]
   */
  markSafe(document, changes = {}) {
    Object.assign(this.#origins.get(document) ?? this.origin, changes, { safeText: JSON.stringify(document) });
    this.dispatchEvent(new Event("change"));
  }
}

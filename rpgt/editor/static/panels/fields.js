/** Fields that write into the document as they are typed, and lists of rows that keep the caret in place. */

/** @import {DiagramDocument, Store} from "../types.js" */
/** @import {PlacedProblem} from "./answers.js" */
import { element } from "../dom.js";

/** @typedef {{node: HTMLElement, update: () => void}} Row */

/**
 * @param {Record<string, string>} table
 * @param {string} key
 */
export function entry(table, key) {
  return Object.hasOwn(table, key) ? String(table[key]) : "";
}

/**
 * A blank text removes the entry.
 * @param {Record<string, string>} table
 * @param {string} key
 * @param {string} text
 */
export function setEntry(table, key, text) {
  if (text.trim()) table[key] = text.trim();
  else delete table[key];
}

/**
 * @param {Store} store
 * @param {object} options
 * @param {Record<string, unknown>} options.attributes
 * @param {(document: DiagramDocument) => string} options.read
 * @param {(document: DiagramDocument, text: string) => unknown} options.write
 * @param {"input" | "textarea"} [options.tag]
 */
export function boundField(store, { attributes, read, write, tag = "input" }) {
  const node = element(tag, { autocomplete: "off", ...attributes });
  const step = `field ${Math.random()}`;
  /** What the document said when it last matched the field. */
  let known = read(store.document);
  node.value = known;
  node.addEventListener("input", () => {
    const typed = (/** @type {DiagramDocument} */ document) => {
      write(document, node.value);
      known = read(document);
    };
    store.change(typed, { merge: step });
  });
  function update() {
    if (read(store.document) === known) return;
    known = read(store.document);
    node.value = known;
  }
  return { node, update };
}

/**
 * @param {Store} store
 * @param {"parameters" | "meanings"} table
 * @param {string} key
 * @param {Record<string, unknown>} attributes
 */
export function entryField(store, table, key, attributes) {
  return boundField(store, {
    attributes,
    read: (document) => entry(document[table], key),
    write: (document, text) => setEntry(document[table], key, text),
  });
}

/**
 * The line under a row that says what is wrong with it.
 * @param {Store} store
 * @param {(problem: PlacedProblem) => boolean} concerns
 * @param {HTMLElement} field
 * @returns {Row}
 */
export function problemLine(store, concerns, field) {
  const node = element("p", { class: "row-problem", hidden: true });
  function update() {
    const messages = store.view.problems.filter(concerns).map((problem) => problem.message);
    node.textContent = messages.join(" ");
    node.hidden = messages.length === 0;
    field.setAttribute("aria-invalid", String(messages.length > 0));
  }
  return { node, update };
}

/**
 * A function that makes `container` hold a row for each item. A row that stays is not moved or rebuilt,
 * and one that is rebuilt gets the caret back.
 * @template Item
 * @param {HTMLElement} container
 * @param {(item: Item) => Row} makeRow
 * @returns {(items: Item[]) => void}
 */
export function rowsIn(container, makeRow) {
  /** @type {Map<string, Row>} */
  const rows = new Map();
  return (items) => {
    const focused = container.querySelector(":focus");
    const wanted = new Map(items.map((item) => [JSON.stringify(item), item]));
    for (const [key, row] of rows) {
      if (wanted.has(key)) continue;
      rows.delete(key);
      row.node.remove();
    }
    let next = container.firstElementChild;
    for (const [key, item] of wanted) {
      const row = rows.get(key) ?? makeRow(item);
      rows.set(key, row);
      if (row.node === next) next = next.nextElementSibling;
      else container.insertBefore(row.node, next);
      row.update();
    }
    if (focused && !focused.isConnected) {
      const fields = [...container.querySelectorAll("input")];
      fields.find((field) => field.ariaLabel === focused.ariaLabel)?.focus();
    }
  };
}

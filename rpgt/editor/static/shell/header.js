/** The bar at the top, and the keys that do the same as its buttons. */

/** @import {Work} from "./work.js" */
import { element, isTextField } from "../dom.js";
import { chooseExample, chooseFile, pasteTable, startEmpty } from "./opening.js";
import { save } from "./saving.js";

/**
 * @param {string} words
 * @param {string} title
 * @param {() => unknown} onclick
 * @param {string} [look]
 */
function button(words, title, onclick, look = "quiet") {
  return element("button", { class: look, title, onclick }, words);
}

/** @param {Work} work */
function statusText({ origin, isUnsaved, file }) {
  if (isUnsaved) return origin.name ? `${origin.name} · not saved` : "Not saved";
  if (origin.downloaded) return `${origin.name} · downloaded`;
  if (origin.isEditorsFile && file.revision) return `${origin.name} · saved`;
  return origin.name ?? "";
}

/**
 * @param {HTMLElement} header
 * @param {Work} work
 */
export function mountHeader(header, work) {
  const { store } = work;
  const undo = button("Undo", "Undo (Ctrl+Z)", () => store.undo());
  const redo = button("Redo", "Redo (Ctrl+Y)", () => store.redo());
  const status = element("span", { id: "file-status" });
  const title = element("input", { class: "title", "aria-label": "Title", placeholder: "Give the diagram a title" });
  title.addEventListener("input", () => store.change((next) => (next.title = title.value), { merge: "title" }));
  header.append(
    element("h1", {}, "rpgt"),
    button("New", "Start an empty diagram", () => startEmpty(work)),
    button("Examples", "Start from a ready diagram", () => chooseExample(work)),
    button("Open", "Open a file: TOML, Excel, Word, draw.io and others (Ctrl+O)", () => chooseFile(work)),
    button("Paste table", "Draw a table copied from Excel", () => pasteTable(work)),
    element("span", { class: "separator" }),
    undo,
    redo,
    title,
    status,
    button("Save", "Save (Ctrl+S)", () => save(work), "primary"),
  );

  function update() {
    undo.disabled = !store.canUndo;
    redo.disabled = !store.canRedo;
    if (title.value !== store.document.title) title.value = store.document.title;
    status.textContent = statusText(work);
    document.title = `${status.textContent || "New diagram"} – rpgt`;
  }

  work.addEventListener("change", update);
  update();
  listenForKeys(work);
}

/** A field hands over what was typed when it loses the focus. */
function finishTyping() {
  const field = document.activeElement;
  if (!(field instanceof HTMLElement) || !isTextField(field)) return;
  field.blur();
  if (field.isConnected) field.focus();
}

/** @param {Work} work */
function listenForKeys(work) {
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    // AltGr, which types letters on many keyboards, arrives as Ctrl with Alt.
    if (!(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector("dialog[open]")) return;
    const key = event.key.toLowerCase();
    if (key === "s") {
      finishTyping();
      save(work);
    } else if (key === "o") chooseFile(work);
    else if (isTextField(event.target)) return;
    else if (key === "y" || (key === "z" && event.shiftKey)) work.store.redo();
    else if (key === "z") work.store.undo();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("keydown", onKey, { capture: true });
}

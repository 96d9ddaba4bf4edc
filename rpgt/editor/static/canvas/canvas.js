/** The drawing area, put together. */

/** @import {Store} from "../types.js" */
import { element } from "../dom.js";
import { Board } from "./board.js";
import { helpDialog } from "./help.js";
import { inspector } from "./inspector.js";
import { listenToKeys } from "./keyboard.js";
import { addNotes } from "./notes.js";
import { painter } from "./paint.js";
import { listenToPointer } from "./pointer.js";
import { toolbar } from "./toolbar.js";

/** The drawing cannot be fitted to its room before the styles have given it some. */
function loadStyles() {
  return new Promise((resolve) => {
    const href = new URL("canvas.css", import.meta.url);
    document.head.append(element("link", { rel: "stylesheet", href, onload: resolve, onerror: resolve }));
  });
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export async function mount(container, store) {
  await loadStyles();
  const board = new Board(store);
  const help = helpDialog();
  const showHelp = () => help.showModal();
  board.onRedraw(painter(board));
  listenToPointer(board);
  listenToKeys(board, showHelp);
  addNotes(board);
  container.classList.add("board");
  container.append(toolbar(board, showHelp), board.stage, inspector(board), board.voice, help);

  store.subscribe((reason) => {
    if (reason !== "view") board.figure.refresh();
    if (reason === "change") board.isFitted = false;
    if (reason === "replace") {
      board.connecting = null;
      board.sketch = {};
      board.fit();
    } else {
      board.redraw();
    }
  });
  new ResizeObserver(() => (board.isFitted ? board.fit() : board.redraw())).observe(board.stage);
  board.fit();
  board.figure.refresh();
}

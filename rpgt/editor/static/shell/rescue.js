/** The document as a file that the page writes and reads by itself, for when the server cannot. */

/** @import {DiagramDocument} from "../types.js" */
/** @import {Work} from "./work.js" */
import { connection, request, saveAs } from "../api.js";
import { notify } from "../dom.js";
import { showBanner } from "./dialogs.js";

const ENDING = ".rescued.json";

/** @param {Work} work */
export function downloadRescue(work) {
  const name = work.stem + ENDING;
  saveAs(new File([JSON.stringify({ rescued: work.store.document }, null, 1)], name));
  notify(`${name} goes to your browser's downloads. Open it in the editor, and save it from there.`);
}

/**
 * @param {File} file
 * @returns {Promise<DiagramDocument | null>} null if this is some other file
 */
export async function readRescue(file) {
  if (!file.name.toLowerCase().endsWith(".json")) return null;
  try {
    const { rescued } = JSON.parse(await file.text());
    return Array.isArray(rescued.states) && Array.isArray(rescued.arrows) ? rescued : null;
  } catch {
    return null;
  }
}

/**
 * Say so for as long as the server does not answer.
 * @param {Work} work
 */
export function watchConnection(work) {
  /** @type {HTMLElement | null} */
  let banner = null;
  connection.addEventListener("lost", () => {
    banner ??= showBanner(
      "The editor's program has stopped, so results and saving do not work. Your drawing is still here: " +
        "download it, start the editor again, and open the download there.",
      { "Download my work": () => downloadRescue(work), "Try again": () => request("session") },
    );
  });
  connection.addEventListener("answered", () => {
    banner?.remove();
    banner = null;
  });
}

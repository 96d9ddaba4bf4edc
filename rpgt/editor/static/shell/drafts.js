/** Unsaved work goes to the server as the user works, and is offered back at the next visit. */

/** @import {DiagramDocument} from "../types.js" */
/** @import {Work} from "./work.js" */
import { request } from "../api.js";
import { notify } from "../dom.js";
import { counted } from "../words.js";
import { ask } from "./dialogs.js";

const DELAY_MILLISECONDS = 300;

/**
 * @param {Work} work
 * @param {{document: DiagramDocument, revision: string | null, time: number, outdated: boolean}} draft
 */
export async function offerDraft(work, draft) {
  const when = new Date(draft.time * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const { title, states } = draft.document;
  const lines = [`${title || "A diagram"}, with ${counted(states.length, "state")}.`];
  lines.push(`It was last changed on ${when}, and kept for you.`);
  if (draft.outdated) lines.push(`${work.file.name} has changed since then.`);
  const answer = await ask("Go on with your last work?", lines, { "": "Go on with it", discard: "Discard it" });
  await request("draft", { document: null });
  if (answer === "discard") return;
  // Kept afresh as this run's draft, or the old one would be offered again once the work had moved on.
  await request("draft", { document: draft.document, revision: draft.revision });
  if (draft.revision === null) {
    work.show({}, null);
    work.store.replace(draft.document, { undoable: false });
  } else {
    work.file.revision = draft.revision; // so that a save notices what has changed on disk since
    work.store.replace(draft.document);
  }
}

/** @param {Work} work */
export function keepDrafts(work) {
  /** @type {DiagramDocument | null} what the server has from this page */
  let kept = null;
  let isSending = false;
  let hasWarned = false;

  /** A download may have been cancelled, and Undo may still be wanted after opening another diagram. */
  function wanted() {
    if (work.isUnsaved) return work.store.document;
    return work.origin.isEditorsFile ? null : kept;
  }

  async function send() {
    if (isSending) return;
    isSending = true;
    while (wanted() !== kept) {
      await new Promise((resolve) => setTimeout(resolve, DELAY_MILLISECONDS));
      const document = wanted();
      const revision = work.origin.isEditorsFile ? work.file.revision : null;
      const answer = await request("draft", { document, revision });
      if (answer.error) {
        if (!answer.lost && !hasWarned) notify(answer.error);
        hasWarned = true;
        break;
      }
      kept = document;
    }
    isSending = false;
  }

  work.addEventListener("change", send);
  addEventListener("beforeunload", (event) => {
    if (work.isUnsaved && kept !== work.store.document) event.preventDefault();
  });
  send();
}

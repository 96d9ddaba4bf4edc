/** Keeps the diagram up with the form, and asks before that replaces changes made by hand. */

/** @import {Description, DiagramDocument, Store} from "../types.js" */
import { job } from "../api.js";
import { ask } from "../shell/dialogs.js";

const PAUSE_MILLISECONDS = 300;

/** @param {Pick<DiagramDocument, "initial" | "states" | "arrows">} document */
function drawingText({ initial, states, arrows }) {
  return JSON.stringify([initial, states, arrows]);
}

/** @param {DiagramDocument} document */
export function isChangedByHand(document) {
  const { description } = document;
  if (!description?.made || description.is_pending) return false;
  return drawingText(document) !== drawingText(description.made);
}

/**
 * @param {Store} store
 * @param {(description: Description) => unknown} mutate
 * @param {string | false} [merge]
 * @returns {Promise<boolean>} false if the user would rather keep the diagram as it is
 */
export async function changeForm(store, mutate, merge = false) {
  if (isChangedByHand(store.document)) {
    const answer = await ask(
      "Replace your changes by hand?",
      [
        "The form draws the whole diagram again. States and arrows that you added, changed or moved by hand " +
          "will be lost. Values, laws and your own measures stay.",
        "Undo brings your changes back.",
      ],
      { replace: "Draw it again from the form", "": "Keep my changes" },
    );
    if (!answer) return false;
    store.endStep();
  }
  const change = (/** @type {DiagramDocument} */ { description }) => {
    if (!description) return;
    mutate(description);
    description.is_pending = true;
  };
  store.change(change, { merge });
  return true;
}

/**
 * Whenever the form is ahead of the diagram, after typing, Undo or a recovered draft, make the diagram.
 * @param {Store} store
 */
export function followForm(store) {
  let timer = 0;

  async function make() {
    const { document } = store;
    const answer = await job("generate", { document });
    if (store.document !== document || answer.lost) return;
    if (answer.cancelled) return schedule();
    if (answer.document) return store.complete(answer.document);
    const failed = structuredClone(document);
    if (!failed.description) return;
    const nothing = { initial: null, states: [], arrows: [] };
    const made = { ...failed.description.made, ...nothing };
    const problems = [{ group: null, key: null, message: answer.error }];
    Object.assign(failed.description, { made, problems, state_count: null, is_pending: false });
    store.complete({ ...failed, ...nothing });
  }

  function schedule() {
    clearTimeout(timer);
    if (store.document.description?.is_pending) timer = setTimeout(make, PAUSE_MILLISECONDS);
  }

  store.subscribe((reason) => reason !== "view" && schedule());
  schedule();
}

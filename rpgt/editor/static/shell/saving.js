/** Saving: into the editor's file if it has one, and otherwise as a download. */

/** @import {Work} from "./work.js" */
import { job, request, saveAs } from "../api.js";
import { notify } from "../dom.js";
import { ask, tell } from "./dialogs.js";
import { downloadRescue } from "./rescue.js";

/** Two saves at once would each take the other for a change on disk. */
let lastSave = Promise.resolve();

/** @param {Work} work */
export function save(work) {
  lastSave = lastSave.then(() => saveNow(work)).catch(reportError);
  return lastSave;
}

/**
 * A file holds either the form or a diagram, so ask which is wanted once they differ.
 * @param {Work} work
 * @returns {Promise<boolean>} whether saving should go on
 */
async function settleHandChanges(work) {
  if (!work.store.document.description) return true;
  const standing = await job("standing");
  if (standing.error || standing.cancelled) {
    await offerRescue(work, standing.error ?? "Saving was interrupted.");
    return false;
  }
  if (!standing.by_hand) return true;
  const isInFile = work.origin.isEditorsFile && work.file.revision !== "";
  const answer = await ask(
    "Save it as a drawn diagram?",
    [
      "You have changed this diagram by hand, and the form of units cannot hold such changes.",
      "A drawn diagram keeps every state, arrow and place. The units are kept in its file only as a comment, " +
        "so it will open without the form.",
    ],
    isInFile
      ? { copy: "Download it as a new file", save: `Replace ${work.file.name}` }
      : { save: "Save the drawn diagram" },
  );
  if (answer === "copy") await downloadCopy(work, `${work.stem} (drawn)`);
  return answer === "save";
}

/** @param {Work} work */
async function saveNow(work) {
  const { name, writable, revision } = work.file;
  if (!(await settleHandChanges(work))) return;
  if (!writable) return downloadCopy(work);
  const isNewFile = revision === "";
  if (work.origin.isEditorsFile || isNewFile) return saveIntoFile(work, revision);
  const answer = await ask(
    `Save over ${name}?`,
    [`The diagram on the page is not the one in ${name}. Saving it there replaces what that file holds.`],
    { download: "Download as a new file", replace: `Replace ${name}` },
  );
  if (answer === "download") await downloadCopy(work);
  if (answer === "replace") await saveIntoFile(work, revision);
}

/**
 * @param {Work} work
 * @param {string} revision of the file, as the user has agreed to replace it
 * @returns {Promise<void>}
 */
async function saveIntoFile(work, revision) {
  const { document } = work.store;
  const answer = await request("save", { document, revision });
  if (answer.conflict) return resolveConflict(work, answer.revision);
  if (answer.error) return offerRescue(work, answer.error);
  work.file.revision = answer.revision;
  work.markSafe(document, { name: answer.name, isEditorsFile: true, downloaded: false });
  notify(`Saved in ${answer.name}.`);
}

/**
 * @param {Work} work
 * @param {string} revisionOnDisk
 */
async function resolveConflict(work, revisionOnDisk) {
  const answer = await ask(
    `${work.file.name} was changed elsewhere`,
    ["Another program or window has changed the file since you opened it. Nothing has been saved yet."],
    { both: "Keep both: download mine", theirs: "Show the changed file", mine: "Replace it with mine" },
  );
  if (answer === "both") await downloadCopy(work, `${work.stem} (my version)`);
  if (answer === "theirs") await reopen(work);
  if (answer === "mine") await saveIntoFile(work, revisionOnDisk);
}

/** @param {Work} work */
async function reopen(work) {
  const session = await request("session");
  if (!session.document) {
    return tell(`${work.file.name} cannot be shown`, session.error ?? session.problem ?? "It is empty, or gone.");
  }
  work.file.revision = session.revision;
  work.origin.isEditorsFile = false; // so that a save after Undo asks first
  work.show(session.document, session.name, true);
  notify("This is the changed file. Undo brings back your version.");
}

/**
 * @param {Work} work
 * @param {string} [stem]
 */
async function downloadCopy(work, stem = work.stem) {
  const { document } = work.store;
  const answer = await job("export", { document });
  if (answer.error || answer.cancelled) return offerRescue(work, answer.error ?? "Saving was interrupted.");
  const name = `${stem}.toml`;
  saveAs({ name, base64: answer.base64 });
  work.markSafe(document, { name, isEditorsFile: false, downloaded: true });
  notify(`${name} goes to your browser's downloads. To go on later, open it from there.`);
}

/**
 * @param {Work} work
 * @param {string} cause
 */
async function offerRescue(work, cause) {
  const answer = await ask("Not saved", [cause], { download: "Download my work" });
  if (answer === "download") downloadRescue(work);
}

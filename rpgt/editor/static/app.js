/** Puts the page together. */

import { request } from "./api.js";
import { element } from "./dom.js";
import { tell } from "./shell/dialogs.js";
import { mountDivider } from "./shell/divider.js";
import { keepDrafts, offerDraft } from "./shell/drafts.js";
import { mountHeader } from "./shell/header.js";
import { acceptDropsAndPastes } from "./shell/opening.js";
import { watchConnection } from "./shell/rescue.js";
import { mountTabs } from "./shell/tabs.js";
import { mountWelcome } from "./shell/welcome.js";
import { Work } from "./shell/work.js";
import { store } from "./store.js";
import { mountForm } from "./units/form.js";
import { followForm } from "./units/making.js";
import { coverCanvas } from "./units/standing.js";
import { showFormWhenOpened } from "./units/starting.js";

const TABS = [
  { id: "results", title: "Results", module: "./panels/results.js" },
  { id: "paths", title: "Paths", module: "./tabs/paths.js" },
  { id: "working", title: "Working", module: "./tabs/working.js" },
  { id: "graphs", title: "Graphs", module: "./tabs/graphs.js" },
  { id: "data", title: "Data", module: "./tabs/data.js" },
  { id: "checking", title: "Check", module: "./tabs/checking.js" },
  { id: "downloads", title: "Download", module: "./tabs/downloads.js" },
];

/** @param {string} id */
function region(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * A part that fails says so in its own place, and the rest of the page goes on working.
 * @param {string} module
 * @param {HTMLElement} container
 */
async function mountPart(module, container) {
  try {
    const { mount } = await import(module);
    await mount(container, store);
  } catch (error) {
    console.error(error);
    container.append(element("p", { class: "muted" }, "This part could not be loaded. Save your work, and start again."));
  }
}

// A new press of the mouse, or leaving a field, ends the drag or the typing that was one undo step.
addEventListener("pointerdown", () => store.endStep(), { capture: true });
addEventListener("focusout", () => store.endStep());

const session = await request("session");
if (session.document) store.replace(session.document, { undoable: false });
const work = new Work(store, session);
mountHeader(region("header"), work);
mountWelcome(region("drawing"), work);
mountDivider(region("divider"), region("side"));
watchConnection(work);
acceptDropsAndPastes(work);
mountTabs(region("side"), [
  ...TABS.map(({ id, title, module }) => ({ id, title, mount: mountPart.bind(null, module) })),
  { id: "units", title: "Units", mount: (panel) => mountForm(panel, work) },
]);
followForm(store);
coverCanvas(region("canvas"), store);
showFormWhenOpened(work);
await mountPart("./canvas/canvas.js", region("canvas"));

const problem = session.error ?? session.problem;
if (problem) await tell(`${session.name ?? "The diagram"} could not be opened`, problem);
if (session.warnings?.length) await tell("Check what was read", ...session.warnings);
if (session.draft) await offerDraft(work, session.draft);
keepDrafts(work);

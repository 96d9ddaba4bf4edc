/** The way from any diagram to a new form. */

/** @import {Work} from "../shell/work.js" */
import { mayReplace } from "../shell/opening.js";

/** @param {Work} work */
export async function startForm(work) {
  if (!(await mayReplace(work))) return;
  const first = { name: "A", count: "2", needed: "1", active: "1", failure: "lambda", repair: "mu" };
  const description = { system: {}, groups: [first], tables: {}, problems: [], is_pending: true };
  work.show({ description }, null);
}

/**
 * Bring the form forward when a system of units is opened, and the results when another diagram takes its place.
 * @param {Work} work
 */
export function showFormWhenOpened(work) {
  /** @type {Work["origin"] | null} */
  let shown = null;
  function update() {
    if (work.origin === shown) return;
    shown = work.origin;
    if (work.store.document.description) document.getElementById("tab-units")?.click();
    else if (!document.getElementById("panel-units")?.hidden) document.getElementById("tab-results")?.click();
  }
  work.addEventListener("change", update);
  update();
}

/** The labelled controls and the small menu that the tabs share. */

/** @import {TransferredFile} from "../types.js" */
import { element } from "../dom.js";
import { uploadOf } from "../shell/opening.js";

/** @typedef {[value: string, title: string]} Option */

/** Pixels between a menu and the edge of the window, or what it belongs to. */
const MENU_MARGIN = 4;

document.head.append(element("link", { rel: "stylesheet", href: new URL("tabs.css", import.meta.url).href }));

let fieldCount = 0;

/**
 * @param {string} title
 * @param {HTMLElement} control
 */
export function field(title, control) {
  fieldCount += 1;
  control.id = `tab-field-${fieldCount}`;
  return element("div", { class: "tab-field" }, element("label", { for: control.id }, title), control);
}

/**
 * @param {HTMLSelectElement} select
 * @param {Option[]} options
 * @param {string} chosen
 */
export function offer(select, options, chosen) {
  const present = [...select.options].map((option) => [option.value, option.text]);
  if (JSON.stringify(present) !== JSON.stringify(options)) {
    select.replaceChildren(...options.map(([value, title]) => element("option", { value }, title)));
  }
  select.value = chosen;
}

/**
 * A drop-down list, with its first option chosen.
 * @param {Option[]} options
 */
export function choice(options) {
  const select = element("select");
  offer(select, options, options[0]?.[0] ?? "");
  return select;
}

/**
 * Show actions under an element, until one is chosen, Escape is pressed or the user clicks elsewhere.
 * @param {HTMLElement} anchor
 * @param {[title: string, act: () => unknown][]} actions
 */
export function openMenu(anchor, actions) {
  const menu = element("div", { class: "tab-menu", popover: "auto" });
  for (const [title, act] of actions) {
    const onclick = () => {
      menu.hidePopover();
      act();
    };
    menu.append(element("button", { class: "quiet", onclick }, title));
  }
  menu.addEventListener("toggle", () => {
    if (!menu.matches(":popover-open")) menu.remove();
  });
  anchor.closest('[role="tabpanel"]')?.append(menu);
  menu.showPopover();
  const { left, bottom } = anchor.getBoundingClientRect();
  menu.style.left = `${Math.min(left, innerWidth - menu.offsetWidth - MENU_MARGIN)}px`;
  menu.style.top = `${Math.min(bottom, innerHeight - menu.offsetHeight - 2 * MENU_MARGIN) + MENU_MARGIN}px`;
  menu.querySelector("button")?.focus();
}

/**
 * The row in which a panel's file is chosen, named and removed. It may also be dropped on the panel.
 * @param {HTMLElement} panel
 * @param {object} options
 * @param {string} options.noun
 * @param {string} options.label of the file input
 * @param {string} options.formats
 * @param {(file: TransferredFile | null) => unknown} options.take
 */
export function fileRow(panel, { noun, label, formats, take }) {
  const picker = element("input", { type: "file", hidden: true, "aria-label": label });
  const name = element("p", { class: "tab-file" });
  const remove = element("button", { class: "quiet", onclick: () => take(null) }, "Remove");
  const choose = element("button", { onclick: () => picker.click() }, `Choose a ${noun}…`);

  /** @param {File} file */
  async function upload(file) {
    const uploaded = await uploadOf(file);
    if (uploaded) take(uploaded);
  }

  /** @param {TransferredFile | null} file */
  function show(file) {
    name.textContent = file?.name ?? `or drop one here: ${formats}`;
    name.classList.toggle("muted", file === null);
    remove.hidden = file === null;
  }

  picker.addEventListener("change", async () => {
    if (picker.files?.length) await upload(picker.files[0]);
    picker.value = "";
  });
  acceptDrops(panel, upload);
  return { node: element("div", { class: "tab-form" }, choose, name, remove, picker), show };
}

/**
 * Take the files that are dropped on the panel, which the rest of the page would open as diagrams.
 * @param {HTMLElement} panel
 * @param {(file: File) => unknown} take
 */
function acceptDrops(panel, take) {
  for (const type of /** @type {const} */ (["dragenter", "dragover", "dragleave", "drop"])) {
    panel.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      panel.classList.toggle("tab-dropping", type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length > 0) take(event.dataTransfer.files[0]);
    });
  }
}

/** The tabs beside the canvas. The arrow keys, Home and End move among them. */

import { element } from "../dom.js";

/** @typedef {{id: string, title: string, mount: (panel: HTMLElement) => unknown}} Tab */

/**
 * Show the first tab. Each is mounted when it is first chosen, so that one never opened costs nothing.
 * @param {HTMLElement} container
 * @param {Tab[]} tabs
 */
export function mountTabs(container, tabs) {
  /** @type {Set<number>} */
  const mounted = new Set();
  const panels = tabs.map(({ id }) =>
    element("div", { id: `panel-${id}`, role: "tabpanel", "aria-labelledby": `tab-${id}`, tabindex: 0 }),
  );
  const buttons = tabs.map(({ id, title }, index) =>
    element(
      "button",
      {
        id: `tab-${id}`,
        role: "tab",
        "aria-controls": `panel-${id}`,
        onclick: () => choose(index),
        onkeydown: (/** @type {KeyboardEvent} */ event) => step(event, index),
      },
      title,
    ),
  );

  /** @param {number} chosen */
  function choose(chosen) {
    buttons.forEach((button, index) => {
      button.setAttribute("aria-selected", String(index === chosen));
      button.tabIndex = index === chosen ? 0 : -1;
      panels[index].hidden = index !== chosen;
    });
    if (mounted.has(chosen)) return;
    mounted.add(chosen);
    tabs[chosen].mount(panels[chosen]);
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} index
   */
  function step(event, index) {
    /** @type {Record<string, number>} */
    const targets = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: tabs.length - 1 };
    if (!(event.key in targets)) return;
    event.preventDefault();
    const target = (targets[event.key] + tabs.length) % tabs.length;
    choose(target);
    buttons[target].focus();
  }

  container.append(element("div", { role: "tablist", "aria-label": "Analysis" }, buttons), ...panels);
  choose(0);
}

/** The derivation, in the style of any of the three schools. */

/** @import {Store} from "../types.js" */
import { element } from "../dom.js";
import { content } from "./content.js";
import { choice, field, offer } from "./controls.js";
import { STYLES } from "./formats.js";
import { Study } from "./study.js";

/** The style that is being read, which the report then starts with. */
export const style = choice(STYLES);

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const section = choice([]);
  const study = new Study(container, store, {
    job: "working",
    empty: "Draw some states and arrows, and the working will be written here, step by step.",
    payload: () => ({ style: style.value, base: store.view.base }),
    show(answer, request) {
      const page = content(answer.content, "working", request);
      const headings = [...page.querySelectorAll("h2")];
      offer(
        section,
        headings.map((heading, index) => [String(index), heading.textContent]),
        "0",
      );
      return [element("p", { class: "muted" }, "Click any formula to copy it for Word or as LaTeX."), page];
    },
  });
  style.addEventListener("change", () => study.refresh());
  section.addEventListener("change", () => study.output.querySelectorAll("h2")[section.selectedIndex]?.scrollIntoView());
  container.append(
    element("div", { class: "tab-form pinned" }, field("Style", style), field("Go to", section), study.status),
    study.output,
  );
}

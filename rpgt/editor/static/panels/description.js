/** The assumptions that the report lists. The title is typed at the top of the page. */

/** @import {Store} from "../types.js" */
import { element } from "../dom.js";
import { boundField } from "./fields.js";

/** @param {Store} store */
export function description(store) {
  const assumptions = boundField(store, {
    tag: "textarea",
    attributes: { rows: 4 },
    read: (document) => document.assumptions.map((text) => text.replaceAll("\n", " ")).join("\n"),
    write(document, text) {
      document.assumptions = text
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean);
    },
  });
  const node = element(
    "section",
    { class: "description" },
    element("h2", {}, "For the report"),
    element("label", {}, "Assumptions, one to a line", assumptions.node),
  );
  return { node, update: assumptions.update };
}

/** What the report says in words: the title and the assumptions. */

/** @import {Store} from "../types.js" */
import { element } from "../dom.js";
import { boundField } from "./fields.js";

/** @param {Store} store */
export function description(store) {
  const title = boundField(store, {
    attributes: {},
    read: (document) => document.title,
    write: (document, text) => (document.title = text.trim()),
  });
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
    element("label", {}, "Title", title.node),
    element("label", {}, "Assumptions, one to a line", assumptions.node),
  );
  return { node, update: () => [title, assumptions].forEach((field) => field.update()) };
}

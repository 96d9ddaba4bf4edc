/** Builds the page from a document, as jobs/content.py sends it. */

/** @import {Formula} from "./copy.js" */
import { element, mathml } from "../dom.js";
import { counted } from "../words.js";
import { openMenu } from "./controls.js";
import { copyAsLatex, copyForWord } from "./copy.js";
import { downloadMenu } from "./errands.js";
import { PLOTS, TABLES } from "./formats.js";

/** @typedef {(string | {mathml: string, latex?: string})[]} Inline */
/** @typedef {Formula & {name: string, lines: {mathml: string, indent: number}[]}} Equation */
/**
 * @typedef {object} Table
 * @property {"table"} kind
 * @property {number} position
 * @property {Inline} title
 * @property {Inline[]} header
 * @property {Inline[][]} rows
 * @property {number} rows_left_out
 */
/**
 * @typedef {Table
 *   | {kind: "heading", level: number, text: Inline}
 *   | {kind: "paragraph", text: Inline}
 *   | {kind: "list", entries: Inline[]}
 *   | {kind: "equations", items: Equation[], number: number | null}
 *   | {kind: "figure", svg: string, width: number, description: string}} Block
 */

/** A formula with none of these signs is a lone symbol, and the Tab key passes it by. */
const OPERATION = /[-+=]|\\frac/;

/**
 * A formula that offers to be copied when it is pressed.
 * @param {Formula} formula
 * @param {Element[]} shown
 */
function copyable(formula, shown) {
  const tabindex = OPERATION.test(formula.latex) ? 0 : -1;
  const button = element("button", { class: "tab-formula", title: "Copy this formula", tabindex }, shown);
  button.addEventListener("click", () =>
    openMenu(button, [
      ["Copy for Word", () => copyForWord(formula)],
      ["Copy as LaTeX", () => copyAsLatex(formula)],
    ]),
  );
  return button;
}

/** @param {Inline} pieces */
function inline(pieces) {
  return pieces.map((piece) => {
    if (typeof piece === "string") return piece;
    const shown = mathml(piece.mathml);
    return piece.latex ? copyable({ mathml: piece.mathml, latex: piece.latex }, [shown]) : shown;
  });
}

/** @param {Equation} item */
function equation(item) {
  const lines = item.lines.map((line) => {
    const row = element("span", { class: "line" }, mathml(line.mathml));
    row.style.marginLeft = `${line.indent}em`;
    return row;
  });
  return copyable(item, lines);
}

/**
 * @param {Table} block
 * @param {object} source
 */
function table(block, source) {
  const header = block.header.map((cell) => element("th", { scope: "col" }, inline(cell)));
  const rows = block.rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, inline(cell)))));
  const grid = element("table", {}, element("thead", {}, element("tr", {}, header)), element("tbody", {}, rows));
  return element(
    "figure",
    { class: "tab-table" },
    element(
      "figcaption",
      {},
      element("span", {}, inline(block.title)),
      downloadMenu("table", TABLES, { ...source, position: block.position }),
    ),
    element("div", { class: "scrolls" }, grid),
    block.rows_left_out > 0 && element("p", { class: "muted" }, `The download has ${counted(block.rows_left_out, "more row")}.`),
  );
}

/**
 * @param {Block} block
 * @param {object} source
 * @returns {HTMLElement}
 */
function built(block, source) {
  switch (block.kind) {
    case "heading":
      return element(block.level === 1 ? "h2" : "h3", {}, inline(block.text));
    case "paragraph":
      return element("p", {}, inline(block.text));
    case "list":
      return element("ol", {}, ...block.entries.map((entry) => element("li", {}, inline(entry))));
    case "equations":
      return element(
        "div",
        { class: "tab-equations" },
        element("div", { class: "scrolls" }, block.items.map(equation)),
        block.number !== null && element("span", { class: "muted" }, `(${block.number})`),
      );
    case "table":
      return table(block, source);
    case "figure":
      return element(
        "figure",
        { class: "tab-figure" },
        element("img", { src: `data:image/svg+xml;base64,${block.svg}`, width: block.width, alt: block.description }),
        downloadMenu("plot", PLOTS, source),
      );
  }
}

/**
 * @param {Block[]} blocks
 * @param {string} job the job that gave them
 * @param {object} request what it was asked, from which a table or a graph is made again as a file
 */
export function content(blocks, job, request) {
  const source = { ...request, shown_by: job };
  return element("div", { class: "tab-content" }, ...blocks.map((block) => built(block, source)));
}

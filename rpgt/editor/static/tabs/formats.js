/** What things can be downloaded as. The values are the words of documents/output_formats.py. */

/** @import {Option} from "./controls.js" */

/** @type {Option[]} */
export const STYLES = [
  ["rpgt", "RPGT: paths and circuits"],
  ["regenerative", "Regenerative point technique"],
  ["markov", "Markov process"],
];

/** @type {Option[]} */
export const DOCUMENTS = [
  ["word", "Word"],
  ["pdf", "PDF"],
  ["latex", "LaTeX"],
  ["html", "Web page"],
  ["markdown", "Markdown"],
  ["text", "Plain text"],
];

/** @type {Option[]} */
export const TABLES = [DOCUMENTS[0], ["excel", "Excel"], ["csv", "CSV"], ...DOCUMENTS.slice(1)];

/** @type {Option[]} */
export const PLOTS = [
  ["png", "PNG picture"],
  ["svg", "SVG picture"],
  ["pdf", "PDF"],
];

/** @type {Option[]} */
export const PICTURES = [...PLOTS, ["tikz", "TikZ, for LaTeX"], ["dot", "DOT, for Graphviz"]];

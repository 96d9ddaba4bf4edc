/** The shapes of what the jobs `numbers`, `formulas` and `laws` answer. This module holds types only. */

/** @import {Problem} from "../types.js" */

/** @typedef {Problem & {measure?: string, count?: string, meaning?: string}} PlacedProblem */
/** @typedef {{agrees: boolean | null, detail: string}} Verdict */
/** @typedef {{name: string, title: string, text: string | null}} Value */
/** @typedef {{key: string, meaning_key: string, shown: string, kind: "share" | "whole" | "any"}} SymbolRow */
/** @typedef {{parameters: SymbolRow[], clocks: SymbolRow[]}} Symbols */

/**
 * @typedef {object} Results
 * @property {Value[]} measures
 * @property {Value[]} probabilities
 * @property {Verdict} verdict
 * @property {string} initial
 * @property {string[]} failed
 * @property {boolean} has_busy
 * @property {string[] | null} regenerative
 * @property {string[]} warnings
 */

/**
 * @typedef {object} Numbers
 * @property {string[]} next what to do to get results
 * @property {PlacedProblem[]} problems
 * @property {Symbols | null} symbols null while the diagram cannot be read
 * @property {Results | null} results
 */

/**
 * @typedef {object} Formula
 * @property {string} name
 * @property {string} title
 * @property {string} [note] why there is none
 * @property {string[]} [lines] MathML
 * @property {string[][]} [where] the lines of each part that is named here first
 * @property {{mathml: string, latex: string}} [copy] with every part that it uses
 */

/**
 * @typedef {object} Formulas
 * @property {Formula[]} formulas
 * @property {Verdict | null} verdict
 * @property {string[]} warnings
 * @property {boolean} in_transforms
 * @property {boolean} has_laws whether any clock has a law that could be put in
 */

/**
 * @typedef {object} Law
 * @property {string} name
 * @property {string} title
 * @property {string[]} arguments
 * @property {string} hint
 * @property {boolean} [by_name]
 * @property {boolean} [by_formula]
 */

export {};

/** The shapes that the page's modules share. This module holds types only. */

/** @typedef {[number, number]} Point In points, with y upwards, as in figures. */
/** @typedef {[string, string]} ArrowEnds The names of the states that an arrow leaves and enters. */

/**
 * @typedef {object} State
 * @property {string} name
 * @property {string} status up, reduced, stopped or failed
 * @property {string} [label]
 * @property {string} [capacity]
 * @property {boolean | string | string[]} [busy]
 * @property {boolean} [regenerative]
 * @property {Point} at
 */

/**
 * @typedef {object} Arrow
 * @property {string} from
 * @property {string} to
 * @property {string} rate empty while the arrow is unfinished
 * @property {number} [bend]
 * @property {Point} [label_at]
 */

/**
 * @typedef {object} DiagramDocument
 * @property {string} title
 * @property {string} source
 * @property {string | null} initial
 * @property {State[]} states
 * @property {Arrow[]} arrows
 * @property {Record<string, string>} parameters
 * @property {Record<string, string>} clocks
 * @property {Record<string, string[]>} counts
 * @property {Record<string, string>} measures
 * @property {Record<string, Record<string, string>>} cases
 * @property {Record<string, string>} meanings
 * @property {string[]} assumptions
 * @property {Record<string, unknown>[]} claims
 * @property {Description} [description] for a system of units
 */

/**
 * The form, as rpgt/editor/described.py sets it out.
 * @typedef {object} Description
 * @property {Record<string, string>} system
 * @property {Record<string, string>[]} groups
 * @property {Record<string, unknown>} tables
 * @property {Pick<DiagramDocument, "initial" | "states" | "arrows">} [made]
 * @property {{group: number | null, key: string | null, message: string}[]} problems
 * @property {boolean} is_pending whether the form has changed since the diagram was made
 * @property {number | null} [state_count]
 * @property {string[]} [notes]
 * @property {Record<string, string>} [copies] for each further clock of a law, the first
 * @property {boolean} [fits_in_rows]
 * @property {boolean} [in_rows]
 */

/**
 * @typedef {object} Problem
 * @property {string} message
 * @property {string} [state]
 * @property {ArrowEnds} [arrow]
 * @property {string} [parameter]
 * @property {string} [clock]
 */

/** @typedef {{states: string[], arrows: ArrowEnds[]}} Selection */

/**
 * What is shown about the document, and is neither saved nor undone.
 * @typedef {object} View
 * @property {Selection} selection
 * @property {string[]} highlight the states along a route that is lit up
 * @property {string | null} base
 * @property {Problem[]} problems
 * @property {string[]} regenerative
 */

/** @typedef {{name: string, base64: string}} TransferredFile */
/** @typedef {import("./store.js").Store} Store */

export {};

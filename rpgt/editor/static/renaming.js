/** Gives a state its new name wherever a formula or a claim calls it by the old. */

/** @typedef {(name: string) => string} Renaming the new name of a state, and any other text as it is */

/** Such as P(0), p(0,1), mu'(2) and paths(0,3). */
const OF_STATES = /((?<![\p{L}\p{N}_])(?:[PpV]|mu|μ|eta|η|paths|circuits|primary|secondary|tertiary)['′]?\s*\()([^()]*)(?=\))/gu;
const PROBABILITY = /(\bP\s*\()([^()]*)(?=\))/g;
const ROUTE = /(\{)([^{}]*)(?=\})/g;
/** One name in a list, without the spaces round it. A route has round brackets about states that it may pass. */
const NAME = /[^\s,()](?:[^,()]*[^\s,()])?/g;
const OF_ROUTES = /^\s*(?:paths|circuits|primary|secondary|tertiary)\b/i;
const OF_BASE_STATE = /^\s*base[ _]?state\s*$/i;

/**
 * @param {unknown} value text, or a list or a table of it
 * @param {RegExp} lists finds what opens a list of states, and the list
 * @param {Renaming} renamed
 * @returns {unknown}
 */
function inLists(value, lists, renamed) {
  if (typeof value === "string") return value.replace(lists, (_, opening, list) => opening + list.replace(NAME, renamed));
  if (Array.isArray(value)) return value.map((item) => inLists(item, lists, renamed));
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inLists(item, lists, renamed)]));
}

/**
 * @param {string} formula
 * @param {Renaming} renamed
 */
export function renamedInMeasure(formula, renamed) {
  return formula.replace(PROBABILITY, (whole, opening, state) => {
    const name = state.trim();
    return renamed(name) === name ? whole : opening + renamed(name);
  });
}

/**
 * A subscript, as in p01, is left as it is: it may as well be part of a parameter's name.
 * @param {Record<string, unknown>} claim
 * @param {Renaming} renamed
 */
export function renamedInClaim(claim, renamed) {
  const next = { ...claim };
  for (const key of ["measure", "formula", "value", "table", "where"]) {
    if (key in claim) next[key] = inLists(claim[key], OF_STATES, renamed);
  }
  if (!("value" in claim)) return next;
  const measure = String(claim.measure);
  if (OF_ROUTES.test(measure)) next.value = inLists(claim.value, ROUTE, renamed);
  const base = String(claim.value).trim();
  if (OF_BASE_STATE.test(measure) && renamed(base) !== base) next.value = renamed(base);
  return next;
}

/** Numbers and lists in sentences. */

/**
 * Such as "1 state" or "1,200 states".
 * @param {number} count
 * @param {string} noun whose plural ends in s
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Such as "2, 3 and 4".
 * @param {string[]} items
 */
export function inWords(items) {
  return new Intl.ListFormat("en-GB").format(items);
}

/** A quick look at a label, for while it is being typed and until the server has set it. */

const GREEK_NAMES = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau
  upsilon phi chi psi omega`.split(/\s+/);
const GREEK = new Map(GREEK_NAMES.map((name, k) => [name, "αβγδεζηθικλμνξοπρστυφχψω".charAt(k)]));
const SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉";
const NAME_OR_NUMBER = /\d[\d.]*(?:e[-+]?\d+)?|(\p{L}+)(?:_?(\d+))?/giu;

/**
 * Such as "2λ₁" for "2*lambda1".
 * @param {string} rate
 */
export function quickLook(rate) {
  return rate
    .replace(NAME_OR_NUMBER, (whole, letters, digits = "") => {
      if (!letters) return whole;
      const lowered = [...digits].map((digit) => SUBSCRIPTS.charAt(Number(digit))).join("");
      return (GREEK.get(letters) ?? letters) + lowered;
    })
    .replaceAll("**", "^")
    .replace(/\s*\*\s*(?=[\p{L}(])/gu, "\u200a")
    .replaceAll("*", "·");
}

/** Between a law as the document writes it, such as erlang(2, mu), and a choice from the menu with its boxes. */

/** @import {Law} from "./answers.js" */

/**
 * @param {string} text
 * @param {Law[]} laws
 * @returns {{law: Law, values: string[]} | null} null if no entry of the menu says just this
 */
export function readLaw(text, laws) {
  const [, name = "", inside = ""] = /^\s*(\w+)\s*\((.*)\)\s*$/s.exec(text) ?? [];
  const parts = inside.split(inside.includes(";") ? ";" : ",").map((part) => part.trim());
  for (const law of laws.filter((one) => one.name === name.toLowerCase())) {
    if (law.by_formula) return { law, values: [inside] };
    const given = new Map(
      parts.map((part, position) => {
        const [, key, value] = /^(\w+)\s*=\s*(.*)$/s.exec(part) ?? [];
        return key ? [key.toLowerCase(), value] : [law.arguments[position], part];
      }),
    );
    const fits = parts.length === law.arguments.length && law.arguments.every((key) => given.has(key));
    if (fits) return { law, values: law.arguments.map((key) => given.get(key) ?? "") };
  }
  return null;
}

/**
 * @param {Law} law
 * @param {string[]} values
 * @returns {string} empty until every box is filled
 */
export function writeLaw(law, values) {
  if (values.some((value) => !value.trim())) return "";
  const parts = values.map((value, k) => (law.by_name ? `${law.arguments[k]}=${value.trim()}` : value.trim()));
  const hasDecimalComma = values.some((value) => value.includes(","));
  return `${law.name}(${parts.join(hasDecimalComma ? "; " : ", ")})`;
}

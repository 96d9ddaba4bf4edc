/** Building the page. Users' text only ever goes in as text. */

/** @typedef {Node | string | number | null | undefined | false} Child */

const MATHML = "http://www.w3.org/1998/Math/MathML";
const MATH_TAGS = new Set(
  `math mi mn mo ms mtext mspace mrow mfrac msqrt mroot mstyle mpadded mphantom msub msup msubsup munder mover
  munderover mmultiscripts mprescripts mtable mtr mtd`.split(/\s+/),
);
const MATH_ATTRIBUTES = new Set(
  `display displaystyle scriptlevel mathvariant accent accentunder stretchy fence separator form largeop symmetric
  movablelimits lspace rspace minsize maxsize width height depth linethickness columnalign columnspan`.split(/\s+/),
);
const NOTICE_MILLISECONDS = 6000;

/**
 * Make an element. A function under `onclick` or the like is a listener. `true` sets an attribute that has no
 * value, and `false`, `null` or `undefined` leaves it out; `aria-` attributes take booleans as words.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown> | null} [attributes]
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const child of children.flat()) {
    if (child instanceof Node) node.append(child);
    else if (child !== null && child !== undefined && child !== false) node.append(String(child));
  }
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === null || value === undefined) continue;
    if (typeof value === "function") {
      node.addEventListener(name.slice("on".length).toLowerCase(), /** @type {EventListener} */ (value));
    } else if (typeof value === "boolean" && !name.startsWith("aria-")) {
      node.toggleAttribute(name, value);
    } else {
      node.setAttribute(name, String(value));
    }
  }
  return node;
}

/**
 * A copy that holds presentation MathML and text alone.
 * @param {Element} source
 * @returns {Element}
 */
function cleanCopy(source) {
  const copy = document.createElementNS(MATHML, MATH_TAGS.has(source.localName) ? source.localName : "mrow");
  for (const { name, value } of source.attributes) {
    if (MATH_ATTRIBUTES.has(name)) copy.setAttribute(name, value);
  }
  for (const child of source.childNodes) {
    if (child instanceof Text) copy.append(child.data);
    else if (child instanceof Element && !child.localName.startsWith("annotation")) copy.append(cleanCopy(child));
  }
  return copy;
}

/**
 * The server's MathML as an element. Anything else is shown as the text that it is.
 * @param {string} text
 * @returns {Element}
 */
export function mathml(text) {
  if (!text.trimStart().startsWith("<math")) return element("span", {}, text);
  const source = new DOMParser().parseFromString(text, "text/html").querySelector("math");
  return source ? cleanCopy(source) : element("span", {}, text);
}

/**
 * Say something for a few seconds, at the foot of the page.
 * @param {string} text
 */
export function notify(text) {
  const notice = element("p", { class: "notice" }, text);
  document.getElementById("notices")?.replaceChildren(notice);
  setTimeout(() => notice.remove(), NOTICE_MILLISECONDS);
}

/**
 * Whether keys and pastes here are typing, which the page must leave alone.
 * @param {EventTarget | null} target
 */
export function isTextField(target) {
  return target instanceof HTMLElement && target.matches(":read-write");
}

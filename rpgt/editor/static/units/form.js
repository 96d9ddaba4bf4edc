/** The form for a system of units. */

/** @import {Description, DiagramDocument, Store} from "../types.js" */
/** @import {Work} from "../shell/work.js" */
/** @import {Question} from "./questions.js" */
import { element } from "../dom.js";
import { changeForm, isChangedByHand } from "./making.js";
import { CONDITIONS, GROUP, REPAIR, SPARES, SYSTEM } from "./questions.js";
import { standingText } from "./standing.js";
import { startForm } from "./starting.js";

/** @typedef {{node: HTMLElement, update: (description: Description) => void}} Part */
/** @typedef {number | null} Owner a group's position, or null for the system */

/** @type {(description: Description, owner: Owner) => Record<string, string>} */
const answersOf = (description, owner) => (owner === null ? description.system : description.groups[owner]);

/** @type {(description: Description, owner: Owner, key: string | null) => string} */
function problemText(description, owner, key) {
  const own = description.problems.filter((problem) => problem.group === owner && problem.key === key);
  return own.map(({ message }) => inFormWords(message)).join("\n");
}

/**
 * A message that compares a group's numbers calls them by their keys, which the form does not show.
 * @param {string} message
 */
function inFormWords(message) {
  const titleOf = (/** @type {string} */ key) => `“${[...GROUP, ...SPARES].find((one) => one.key === key)?.title}”`;
  const comparesNumbers = /which is above|below count/.test(message);
  const words = comparesNumbers ? message.replace(/\b(count|needed|active|full)\b/g, titleOf) : message;
  return words[0].toUpperCase() + words.slice(1);
}

/** @param {Question} question */
function controlFor({ options, shape, blank }) {
  if (options) {
    return element("select", {}, Object.entries(options).map(([value, words]) => element("option", { value }, words)));
  }
  const attributes = { placeholder: blank, spellcheck: "false", autocomplete: "off" };
  return shape === "lines" ? element("textarea", { ...attributes, rows: 3 }) : element("input", attributes);
}

/** @type {(store: Store, owner: Owner, question: Question) => Part} */
function field(store, owner, question) {
  const { key, title, help, options, shape } = question;
  const id = `units-${owner ?? "system"}-${encodeURIComponent(key)}`;
  const control = controlFor(question);
  const problem = element("p", { class: "units-problem", id: `${id}-problem` });
  control.id = id;
  control.setAttribute("aria-describedby", problem.id);

  /** @param {Description} description */
  function update(description) {
    const value = answersOf(description, owner)[key] || Object.keys(options ?? {})[0] || "";
    if (options && !control.querySelector(`option[value="${CSS.escape(value)}"]`)) {
      control.append(element("option", { value }, value));
    }
    if (control.value !== value) control.value = value;
    problem.textContent = problemText(description, owner, key);
    control.setAttribute("aria-invalid", String(problem.textContent !== ""));
    if (problem.textContent) control.closest("details")?.setAttribute("open", "");
  }

  control.addEventListener("input", async () => {
    const { value } = control;
    await changeForm(store, (description) => (answersOf(description, owner)[key] = value), id);
    if (store.document.description) update(store.document.description);
  });
  const label = element("label", { for: id }, title);
  const hint = help && element("small", { class: "muted" }, help);
  return { node: element("div", { class: `units-field ${shape ?? ""}` }, label, control, hint, problem), update };
}

/**
 * The fields of a group or of the system. A key that the form does not know gets a box too, so that it can be emptied.
 * @param {Store} store
 * @param {Owner} owner
 * @param {Record<string, string>} answers
 * @param {Question[]} common
 * @param {Record<string, Question[]>} folded by the words that unfold them
 * @returns {Part}
 */
function card(store, owner, answers, common, folded) {
  const known = [common, ...Object.values(folded)].flat().map(({ key }) => key);
  const strays = Object.keys(answers).filter((key) => !known.includes(key));
  const problem = element("p", { class: "units-problem" });
  /** @type {Part[]} */
  const fields = [];

  /** @param {Question[]} questions */
  function grid(questions) {
    const parts = questions.map((question) => field(store, owner, question));
    fields.push(...parts);
    return element("div", { class: "units-grid" }, parts.map((part) => part.node));
  }

  const node = element(
    "section",
    { class: "units-card", "aria-label": owner === null ? "Repair and the system" : `Group ${owner + 1}` },
    grid([...common, ...strays.map((key) => ({ key, title: key, shape: /** @type {const} */ ("wide") }))]),
    problem,
    Object.entries(folded).map(([words, questions]) => {
      const open = questions.some(({ key }) => answers[key]);
      return element("details", { open }, element("summary", {}, words), grid(questions));
    }),
  );
  /** @param {Description} description */
  function update(description) {
    for (const part of fields) part.update(description);
    if (owner !== null) problem.textContent = problemText(description, owner, null);
  }
  return { node, update };
}

/** @type {(store: Store, description: Description, index: number) => Part} */
function groupCard(store, description, index) {
  const folded = { "Spares, switch, shocks and capacity": SPARES, "Units that wear in stages": CONDITIONS };
  const part = card(store, index, description.groups[index], GROUP, folded);
  const moveUp = () => changeForm(store, ({ groups }) => groups.splice(index - 1, 0, ...groups.splice(index, 1)));
  const remove = () => changeForm(store, ({ groups }) => groups.splice(index, 1));
  const buttons = [
    index > 0 && element("button", { class: "quiet", title: "For priority in repair", onclick: moveUp }, "Move up"),
    description.groups.length > 1 && element("button", { class: "quiet", onclick: remove }, "Remove"),
  ];
  part.node.querySelector(".units-field")?.after(element("div", { class: "units-actions" }, buttons));
  return part;
}

/** @param {Description} description */
function addGroup({ groups }) {
  const isFree = (/** @type {string} */ name) => groups.every((group) => group.name !== name);
  const name = [..."ABCDEFGHJKLMNPQRSTUVWXYZ"].find(isFree) ?? `group${groups.length + 1}`;
  groups.push({ name, failure: `lambda_${name}`, repair: `mu_${name}` });
}

/**
 * What the letters in the states' labels stand for.
 * @param {DiagramDocument} document
 */
function letterRows({ states, meanings }) {
  const letters = new Set(states.flatMap(({ label }) => label?.match(/\p{L}[\p{L}\p{N}_]*/gu) ?? []));
  return Object.entries(meanings)
    .filter(([term]) => letters.has(term))
    .map(([term, meaning]) => element("tr", {}, element("th", { scope: "row" }, term), element("td", {}, meaning)));
}

/** @param {Work} work */
function invitation(work) {
  return element(
    "div",
    {},
    element("h2", {}, "Let rpgt draw the diagram"),
    element("p", {}, "Say how many units there are, how they fail and who repairs them. No state or arrow is forgotten."),
    element("button", { class: "primary", onclick: () => startForm(work) }, "Start a system of units"),
  );
}

/**
 * @param {HTMLElement} container
 * @param {Work} work
 */
export function mountForm(container, work) {
  const { store } = work;
  const start = invitation(work);
  const standing = element("p", { role: "status" });
  const problem = element("p", { class: "units-problem" });
  const notes = element("p", { class: "units-problem muted" });
  const inRows = element(
    "button",
    { onclick: () => changeForm(store, (description) => (description.in_rows = true)) },
    "Show the states in rows, for the results",
  );
  const groups = element("div");
  const system = element("div");
  const add = element("button", { onclick: () => changeForm(store, addGroup) }, "Add a group");
  const top = element("div", { class: "units-standing" }, standing, problem, notes, inRows);
  const form = element("div", {}, top, element("h2", {}, "Groups of like units"), groups, add);
  const letters = element("table");
  const key = element("section", {}, element("h2", {}, "Letters in the states"), letters);
  form.append(element("h2", {}, "Repair and the system"), system, key);
  /** @type {Part[]} */
  let parts = [];
  /** @type {Work["origin"] | null} */
  let builtFor = null;

  /** @param {Description} description */
  function build(description) {
    const cards = description.groups.map((_, index) => groupCard(store, description, index));
    const last = card(store, null, description.system, REPAIR, { "When it works, and waiting for a repairer": SYSTEM });
    groups.replaceChildren(...cards.map((part) => part.node));
    system.replaceChildren(last.node);
    parts = [...cards, last];
  }

  function update() {
    const { description } = store.document;
    start.hidden = Boolean(description);
    form.hidden = !description;
    if (!description) return;
    if (builtFor !== work.origin || parts.length !== description.groups.length + 1) build(description);
    builtFor = work.origin;
    for (const part of parts) part.update(description);
    standing.textContent = standingText(store.document);
    problem.textContent = problemText(description, null, null);
    notes.textContent = description.notes?.join("\n") ?? "";
    inRows.hidden = !description.fits_in_rows;
    letters.replaceChildren(...letterRows(store.document));
    key.hidden = !letters.hasChildNodes();
    top.classList.toggle("by-hand", isChangedByHand(store.document));
  }

  work.addEventListener("change", update);
  container.append(start, form);
  update();
}

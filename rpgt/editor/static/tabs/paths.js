/** The paths and circuits. Pointing at one lights it up on the canvas, and a click picks the base state. */

/** @import {Store} from "../types.js" */
import { element } from "../dom.js";
import { choice, field, offer } from "./controls.js";
import { automaticBaseButton, Study } from "./study.js";

/** @typedef {{text: string, states: string[]}} Route */
/** @typedef {{name: string, routes: Route[]}} Group */
/** @typedef {{name: string, can_be_base: boolean, circuits: Group[] | null, paths: Group[] | null}} StateRoutes */
/**
 * @typedef {object} Listing
 * @property {string} base
 * @property {string} reason
 * @property {StateRoutes[]} states
 * @property {{path: Route, circuits: Group[]}[] | null} base_paths
 * @property {boolean} has_passed_states
 */

const TOO_MANY = "There are too many to list. The results do not need the list.";

/**
 * The listeners that light up a route while the pointer or the focus is on something.
 * @param {Store} store
 * @param {string[]} states
 */
function lighting(store, states) {
  const on = () => store.setView({ highlight: states });
  const off = () => store.setView({ highlight: [] });
  return { onpointerenter: on, onfocus: on, onpointerleave: off, onblur: off };
}

/**
 * @param {Store} store
 * @param {Route} route
 */
function chip(store, route) {
  return element("span", { class: "tab-route", tabindex: 0, ...lighting(store, route.states) }, route.text);
}

/**
 * @param {Store} store
 * @param {Group} group
 */
function groupLine(store, { name, routes }) {
  const chips = routes.length > 0 ? routes.map((route) => chip(store, route)) : "none";
  return element("div", { class: "tab-routes" }, element("span", { class: "muted" }, name), element("div", {}, chips));
}

/**
 * @param {Store} store
 * @param {StateRoutes} state
 * @param {string} base
 */
function stateButton(store, { name, can_be_base }, base) {
  const attributes = {
    "aria-label": `Make ${name} the base state`,
    "aria-pressed": name === base,
    title: can_be_base ? "Make this the base state" : "The system does not keep returning to this state",
    disabled: !can_be_base,
    onclick: () => store.setView({ base: name }),
  };
  return element("button", { ...attributes, ...lighting(store, [name]) }, name);
}

/**
 * @param {Store} store
 * @param {[Node, Group[]][] | null} rows
 */
function routeTable(store, rows) {
  if (rows === null) return element("p", { class: "muted" }, TOO_MANY);
  const table = element("table", { class: "tab-listing" });
  for (const [head, groups] of rows) {
    const lines = groups.map((group) => groupLine(store, group));
    const cell = element("td", {}, lines.length > 0 ? lines : element("span", { class: "muted" }, "No circuits"));
    table.append(element("tr", {}, element("th", { scope: "row" }, head), cell));
  }
  return table;
}

/**
 * @param {Store} store
 * @param {Listing} listing
 */
function circuitsAtEachState(store, { states, base }) {
  if (states.some((state) => state.circuits === null)) {
    const buttons = states.map((state) => stateButton(store, state, base));
    return element("div", {}, routeTable(store, null), element("div", { class: "tab-form" }, buttons));
  }
  return routeTable(
    store,
    states.map((state) => [stateButton(store, state, base), state.circuits ?? []]),
  );
}

/**
 * @param {Store} store
 * @param {Listing} listing
 */
function pathsFromAnyState(store, { states, base }) {
  const start = choice([]);
  const lines = element("div");
  function list() {
    const paths = states.find((state) => state.name === start.value)?.paths;
    if (paths) lines.replaceChildren(...paths.map((group) => groupLine(store, group)));
    else lines.replaceChildren(routeTable(store, null));
  }
  offer(
    start,
    states.map(({ name }) => [name, name]),
    base,
  );
  start.addEventListener("change", list);
  list();
  return [element("div", { class: "tab-form" }, field("From state", start)), lines];
}

/**
 * @param {Store} store
 * @param {Listing} listing
 */
function shown(store, listing) {
  const brackets = listing.has_passed_states ? " States in round brackets may be passed on the way." : "";
  return [
    element("p", {}, listing.reason, " ", store.view.base !== null && automaticBaseButton(store)),
    element("h2", {}, "Circuits at each state"),
    element(
      "p",
      { class: "muted" },
      `Point at a circuit to see it in the diagram. Click a state to make it the base state.${brackets}`,
    ),
    circuitsAtEachState(store, listing),
    element("h2", {}, `Paths from the base state ${listing.base}, with their circuits`),
    routeTable(store, listing.base_paths?.map(({ path, circuits }) => [chip(store, path), circuits]) ?? null),
    element("h2", {}, "Paths between any two states"),
    ...pathsFromAnyState(store, listing),
  ];
}

/**
 * @param {HTMLElement} container
 * @param {Store} store
 */
export function mount(container, store) {
  const study = new Study(container, store, {
    job: "circuits",
    empty: "Draw some states and arrows, and their paths and circuits will be listed here.",
    payload: () => ({ base: store.view.base }),
    show(listing) {
      // What had the pointer or the focus is about to be replaced, and will not say that it has lost them.
      store.setView({ highlight: [] });
      if (study.output.contains(document.activeElement)) queueMicrotask(focusBase);
      return shown(store, listing);
    },
  });
  function focusBase() {
    const pressed = study.output.querySelector('[aria-pressed="true"]');
    if (pressed instanceof HTMLElement) pressed.focus({ preventScroll: true });
  }
  container.append(study.status, study.output);
}

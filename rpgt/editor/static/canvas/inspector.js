/** The strip under the drawing, with the fields of what is selected. */

/** @import {State} from "../types.js" */
/** @import {Board} from "./board.js" */
import { element, notify } from "../dom.js";
import { counted } from "../words.js";
import { connect } from "./connecting.js";
import { align, changeArrows, changeStates, findArrow, leaveToFigure, removeSelection, setStatus, spread } from "./edits.js";
import { STATUSES } from "./keyboard.js";
import { statusKey } from "./svg.js";

/** @type {Record<string, string>} */
const MEANINGS = {
  up: "Working at full capacity",
  reduced: "Working, but degraded",
  stopped: "Out of work without a failure, as in planned maintenance",
  failed: "The system has failed",
};
/** @type {[string, boolean | undefined][]} */
const REGENERATIVE = [["automatic", undefined], ["yes", true], ["no", false]]; // prettier-ignore

/** Builds controls, and keeps each in step with the document without building it again. */
class Controls {
  /** @type {(() => void)[]} */
  #updates = [];

  update() {
    for (const update of this.#updates) update();
  }

  /** @param {() => unknown} update */
  follow(update) {
    this.#updates.push(update);
  }

  /**
   * @param {string} caption
   * @param {{read: () => string, write: (text: string) => unknown, example?: string, wide?: boolean,
   *   isEnabled?: () => boolean, on?: string}} field
   */
  text(caption, { read, write, example, wide, isEnabled = () => true, on = "input" }) {
    const input = element("input", { placeholder: example, spellcheck: "false", autocomplete: "off" });
    input.addEventListener(on, () => write(input.value.trim()));
    input.addEventListener("change", () => (input.value = read()));
    let shown = "";
    this.follow(() => {
      const isBeingTyped = document.activeElement === input && (read() === shown || read() === input.value.trim());
      shown = read();
      if (!isBeingTyped) input.value = shown;
      input.disabled = !isEnabled();
    });
    return element("label", { class: wide ? "wide" : null }, caption, input);
  }

  /**
   * @param {string} caption
   * @param {string} title
   * @param {() => boolean} read
   * @param {(isChecked: boolean) => unknown} write
   */
  check(caption, title, read, write) {
    const input = element("input", { type: "checkbox", onchange: () => write(input.checked) });
    this.follow(() => (input.checked = read()));
    return element("label", { title }, input, caption);
  }
}

/** @type {(text: string, title: string, onclick: () => unknown) => HTMLButtonElement} */
const button = (text, title, onclick) => element("button", { type: "button", title, onclick }, text);

/** @type {(...children: (Node | string)[]) => HTMLElement} */
const row = (...children) => element("div", { class: "row" }, children);

/** @param {Board} board */
function deleteButton(board) {
  const remove = button("Delete", "Delete what is selected (Delete)", () => {
    board.focus();
    removeSelection(board);
  });
  remove.classList.add("remove");
  return remove;
}

/** @type {(board: Board) => State[]} */
const chosen = ({ store }) => store.document.states.filter(({ name }) => store.view.selection.states.includes(name));

/** @type {(board: Board, controls: Controls) => HTMLElement} */
function statusButtons(board, controls) {
  const buttons = STATUSES.map((status, k) => {
    const choice = button(status, `${MEANINGS[status]} (${k + 1})`, () => setStatus(board, status));
    choice.prepend(statusKey(status));
    controls.follow(() => (choice.ariaPressed = String(chosen(board).every((state) => state.status === status))));
    return choice;
  });
  return element("div", { class: "statuses", role: "group", "aria-label": "Status" }, buttons);
}

/** @type {(board: Board, controls: Controls) => HTMLElement} */
function busyCheck(board, controls) {
  return controls.check(
    "Busy",
    "The server (the repairer) is at work in this state",
    () => chosen(board).every((state) => Boolean(state.busy)),
    (isBusy) => changeStates(board, (state) => (state.busy = isBusy ? state.busy || true : undefined)),
  );
}

/** @type {(board: Board, controls: Controls) => HTMLElement} */
function regenerativeMenu(board, controls) {
  const onchange = () => changeStates(board, (state) => (state.regenerative = REGENERATIVE[menu.selectedIndex]?.[1]));
  const options = REGENERATIVE.map(([word]) => element("option", {}, word));
  const menu = element("select", { onchange, "aria-label": "Regenerative" }, options);
  controls.follow(() => {
    menu.selectedIndex = REGENERATIVE.findIndex(([, mark]) => mark === (chosen(board)[0]?.regenerative ?? undefined));
  });
  const title = "Yes restarts every clock on entry. No folds the state into the periods that pass through it.";
  return element("label", { title }, "Regenerative", menu);
}

/** @type {(board: Board, controls: Controls) => HTMLElement[]} */
function stateFields(board, controls) {
  const { store } = board;
  const state = () => chosen(board)[0] ?? { name: "", status: "up", at: [0, 0] };
  const name = controls.text("Name", {
    on: "change",
    read: () => state().name,
    write(text) {
      if (/->|→/.test(text)) notify("A name cannot hold an arrow. Choose another.");
      else if (!store.renameState(state().name, text)) notify("Each state needs a name of its own. Choose another.");
    },
  });
  const label = controls.text("Label", {
    wide: true,
    example: "O, F_r",
    read: () => state().label ?? "",
    write: (text) => changeStates(board, (selected) => (selected.label = text || undefined), "label"),
  });
  const capacity = controls.text("Capacity", {
    read: () => String(state().capacity ?? ""),
    write: (text) => changeStates(board, (selected) => (selected.capacity = text || undefined), "capacity"),
    isEnabled: () => ["up", "reduced"].includes(state().status),
  });
  capacity.title = "The share of full output, from 0 to 1";
  controls.follow(() => {
    const input = capacity.querySelector("input");
    if (input) input.placeholder = input.disabled ? "0" : "1";
  });
  const job = controls.text("Job", {
    wide: true,
    example: "repair",
    on: "change",
    read: () => [state().busy].flat().filter((busy) => typeof busy === "string").join(", "),
    write(text) {
      const jobs = text.split(/\s*,\s*/).filter(Boolean);
      const busy = jobs.length > 1 ? jobs : jobs[0];
      changeStates(board, (selected) => (selected.busy = busy ?? (selected.busy ? true : undefined)));
    },
  });
  job.title = "What the server is busy with. Each job gets a busy period of its own. Part several with commas.";
  const start = button("Start here", "The system is in this state at time 0", () =>
    store.change((document) => (document.initial = state().name)),
  );
  controls.follow(() => {
    start.ariaPressed = String(state().name === (store.document.initial ?? store.document.states[0]?.name));
  });
  const loop = button("Loop", "An arrow from this state to itself", () => connect(board, state().name, state().name));
  return [
    row(name, statusButtons(board, controls), label, deleteButton(board)),
    row(busyCheck(board, controls), job, capacity, regenerativeMenu(board, controls), start, loop),
  ];
}

/** @type {(board: Board, controls: Controls) => HTMLElement[]} */
function arrowFields(board, controls) {
  const ends = () => board.selectedArrows[0] ?? { from: "", to: "" };
  const arrow = () => findArrow(board.store.document, ends());
  const heading = element("strong");
  const rate = controls.text("Rate", {
    wide: true,
    example: "lambda1",
    read: () => arrow()?.rate ?? "",
    write: (text) => changeArrows(board, (selected) => (selected.rate = text), "rate"),
  });
  const reset = button("Reset shape", "Let the figure choose the bend and the label's place", () => {
    board.focus();
    changeArrows(board, leaveToFigure);
  });
  controls.follow(() => {
    heading.textContent = `Arrow ${ends().from} → ${ends().to}`;
    reset.disabled = arrow()?.bend === undefined && !arrow()?.label_at;
  });
  const advice = "A rate such as 2*lambda1, or a general time such as p*g(t). Drag the arrow to bend it, or its label.";
  return [row(heading, rate, reset, deleteButton(board)), element("p", { class: "muted" }, advice)];
}

/** @type {(board: Board, controls: Controls) => HTMLElement[]} */
function severalFields(board, controls) {
  const { states, arrows } = board.store.view.selection;
  if (states.length === 0) return [row(element("strong", {}, counted(arrows.length, "arrow")), deleteButton(board))];
  const even = button("Space evenly", "Make the gaps between them equal", () => spread(board));
  even.disabled = states.length < 3;
  const heading = element("strong", {}, counted(states.length, "state"));
  if (arrows.length > 0) heading.append(` and ${counted(arrows.length, "arrow")}`);
  return [
    row(heading, statusButtons(board, controls), busyCheck(board, controls), deleteButton(board)),
    row(
      button("Align in a row", "Level with the first one selected", () => align(board, 1)),
      button("Align in a column", "In line with the first one selected", () => align(board, 0)),
      even,
    ),
  ];
}

function advice() {
  return [
    element("p", {}, "Double-click for a state. Drag one state onto another for an arrow."),
    element("p", { class: "muted" }, "Click a state or an arrow to change it here."),
  ];
}

/** @param {Board} board */
export function inspector(board) {
  const strip = element("div", { class: "inspector", role: "group", "aria-label": "What is selected" });
  let controls = new Controls();
  let built = "";
  strip.addEventListener("keydown", (event) => {
    const isSaving = (event.ctrlKey || event.metaKey) && event.key === "s"; // leaving a field keeps its text
    const isEntered = event.key === "Enter" && event.target instanceof HTMLInputElement;
    if (event.key === "Escape" || isEntered || isSaving) board.focus();
  });
  board.onRedraw(() => {
    const { states, arrows } = board.store.view.selection;
    const kind = `${states.length} ${arrows.length}`;
    if (kind !== built) {
      built = kind;
      controls = new Controls();
      const fields = { "0 0": advice, "1 0": stateFields, "0 1": arrowFields }[kind] ?? severalFields;
      if (strip.contains(document.activeElement)) board.focus();
      strip.replaceChildren(...fields(board, controls));
    }
    controls.update();
  });
  return strip;
}

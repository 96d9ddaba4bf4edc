/** The mouse: what lies under it decides which gesture a press begins. */

/** @import {Point} from "../types.js" */
/** @import {Board} from "./board.js" */
/** @import {Gesture} from "./gestures.js" */
/** @import {DrawnArrow} from "./scene.js" */
import { aim, pick, stopConnecting } from "./connecting.js";
import { addState } from "./edits.js";
import { arrowKey } from "./figure.js";
import { banding, bending, drawing, moving, movingLabel, panning } from "./gestures.js";
import { RING } from "./paint.js";
import { stateAt } from "./scene.js";
import { snapped } from "./snapping.js";
import { typeLabel } from "./typing.js";
import { distance } from "./vectors.js";

/** A press that wanders less than this is a click. */
const DRAG_PIXELS = 4;
const ZOOM_FOR_EACH_PIXEL = 0.002;
const PIXELS_IN_A_LINE = 30;

/**
 * @param {Board} board
 * @param {MouseEvent} event
 */
export function under(board, event) {
  const node = document.elementFromPoint(event.clientX, event.clientY);
  const group = node?.closest(".state, .arrow");
  const data = group instanceof SVGElement ? group.dataset : {};
  return {
    state: board.scene.states.get(data.state ?? ""),
    arrow: board.scene.arrows.get(arrowKey(data.from ?? "", data.to ?? "")),
    isRing: node?.matches(".ring") ?? false,
    isLabel: node?.matches(".label-box") ?? false,
  };
}

/**
 * @param {Board} board
 * @param {string} [name]
 * @param {DrawnArrow} [arrow]
 */
function toggle(board, name, arrow) {
  let { states, arrows } = board.store.view.selection;
  if (name !== undefined) states = states.includes(name) ? states.filter((other) => other !== name) : [...states, name];
  if (arrow) {
    const others = arrows.filter(([from, to]) => from !== arrow.from || to !== arrow.to);
    arrows = others.length < arrows.length ? others : [...arrows, [arrow.from, arrow.to]];
  }
  board.select(states, arrows);
}

/**
 * Select what was pressed, and say what a drag and what a mere click would then do.
 * @param {Board} board
 * @param {PointerEvent} event
 * @param {Point} point
 * @returns {{gesture?: Gesture, click?: () => void}}
 */
function press(board, event, point) {
  const { state, arrow, isRing, isLabel } = under(board, event);
  const isOnNothing = !state && !arrow;
  if (event.button !== 0 || board.surface.classList.contains("panning")) return { gesture: panning(board, point) };
  if (board.connecting) {
    if (!state) return { click: () => stopConnecting(board) };
    return { gesture: drawing(board, state), click: () => pick(board, state.name) };
  }
  if (event.shiftKey || event.ctrlKey || event.metaKey) {
    toggle(board, state?.name, arrow);
    return isOnNothing ? { gesture: banding(board, point) } : {};
  }
  if (state) {
    const selectAlone = () => board.select([state.name]);
    if (isRing || !board.store.view.selection.states.includes(state.name)) selectAlone();
    return { gesture: isRing ? drawing(board, state) : moving(board, state, point), click: selectAlone };
  }
  if (arrow) {
    board.select([], [[arrow.from, arrow.to]]);
    if (!isLabel) return { gesture: bending(board, arrow, point) };
    return { gesture: movingLabel(board, arrow, point), click: () => typeLabel(board) };
  }
  board.select([]);
  return { gesture: event.pointerType === "touch" ? panning(board, point) : banding(board, point) };
}

/** @param {Board} board */
export function listenToPointer(board) {
  const { surface, camera } = board;
  const pointOf = (/** @type {MouseEvent} */ event) => camera.toPoint(camera.pixelOf(event));
  /** @type {{pixel: Point, isDrag: boolean, gesture?: Gesture, click?: () => void} | null} */
  let held = null;
  const abandon = () => {
    if (!held) return;
    held = null;
    board.show({});
  };

  surface.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary) return;
    board.focus();
    surface.setPointerCapture(event.pointerId);
    held = { pixel: camera.pixelOf(event), isDrag: false, ...press(board, event, pointOf(event)) };
  });
  surface.addEventListener("pointermove", (event) => {
    if (held) {
      held.isDrag ||= distance(held.pixel, camera.pixelOf(event)) > DRAG_PIXELS;
      if (held.isDrag) held.gesture?.move(pointOf(event), event);
    } else if (board.connecting) {
      aim(board, stateAt(board.scene, pointOf(event), RING)?.name ?? null, pointOf(event));
    }
  });
  surface.addEventListener("pointerup", () => {
    const ended = held;
    held = null;
    if (ended?.isDrag) ended.gesture?.end();
    else ended?.click?.();
  });
  surface.addEventListener("pointercancel", abandon);
  surface.addEventListener("keydown", (event) => {
    if (!held) return;
    if (event.key === "Escape") abandon();
    event.stopImmediatePropagation(); // no key edits the document under a drag
  });
  surface.addEventListener("dblclick", (event) => {
    if (event.shiftKey || board.connecting || board.stage.querySelector(".in-place")) return;
    const { state, arrow } = under(board, event);
    if (state || arrow) typeLabel(board);
    else addState(board, snapped(board, pointOf(event)).at);
  });
  surface.addEventListener("mousedown", (event) => event.preventDefault()); // selects no text, and starts no scrolling
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      if (board.stage.querySelector(".in-place")) board.focus();
      const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_IN_A_LINE;
      const across = event.deltaX * unit;
      const down = event.deltaY * unit;
      if (event.ctrlKey || event.metaKey) board.zoom(Math.exp(-down * ZOOM_FOR_EACH_PIXEL), camera.pixelOf(event));
      else board.pan(event.shiftKey ? [-across - down, 0] : [-across, -down]);
    },
    { passive: false },
  );
}

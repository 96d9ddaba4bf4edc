/** The line between the canvas and the tabs, which is moved by dragging or with the arrow keys. */

/** The width of the tabs, in per cent of the window. */
const WIDTH = { least: 25, first: 40, most: 75, step: 5 };

/**
 * @param {HTMLElement} divider
 * @param {HTMLElement} side
 */
export function mountDivider(divider, side) {
  let width = WIDTH.first;

  /** @param {number} wanted */
  function resize(wanted) {
    width = Math.min(WIDTH.most, Math.max(WIDTH.least, wanted));
    side.style.width = `${width}%`;
    divider.ariaValueNow = String(Math.round(width));
  }

  divider.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener("pointermove", (event) => {
    if (divider.hasPointerCapture(event.pointerId)) resize(100 * (1 - event.clientX / innerWidth));
  });
  divider.addEventListener("keydown", (event) => {
    if (event.key === "ArrowLeft") resize(width + WIDTH.step);
    if (event.key === "ArrowRight") resize(width - WIDTH.step);
  });
  resize(width);
}

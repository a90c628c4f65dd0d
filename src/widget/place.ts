const GAP = 8;
const TALLEST = 560;

/** Puts the panel under the bell, or over it if there is more room, and keeps it in the window. */
export function place(panel: HTMLElement, bell: HTMLElement): void {
  const { clientWidth } = document.documentElement;
  const { top, bottom, left, right } = bell.getBoundingClientRect();
  const width = panel.offsetWidth;
  const towardMiddle = left + right < clientWidth ? left : right - width;
  const [above, below] = [top - 2 * GAP, innerHeight - bottom - 2 * GAP];
  // On a phone the panel covers the page anyway, so it may use the full height.
  const tallest = width + 2 * GAP >= clientWidth ? Infinity : TALLEST;
  const fitsBelow = below >= Math.min(above, tallest);
  Object.assign(panel.style, {
    left: `${Math.max(GAP, Math.min(towardMiddle, clientWidth - width - GAP))}px`,
    top: fitsBelow ? `${bottom + GAP}px` : 'auto',
    bottom: fitsBelow ? 'auto' : `${innerHeight - top + GAP}px`,
    maxHeight: `${Math.min(fitsBelow ? below : above, tallest)}px`,
  });
}

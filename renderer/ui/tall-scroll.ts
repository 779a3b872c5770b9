/**
 * Scrolls content that is taller than a browser lets an element be. The element gets a shorter
 * sheet, and the content is shifted up by an offset. A jump, as from dragging the scrollbar, maps
 * the whole sheet onto the whole content. A short scroll keeps the offset, so the wheel stays exact.
 */

const TALLEST_SHEET = 6_000_000;
/** Within this distance of either end of the sheet, a jump lands exactly as far from that end. */
const EXACT_ENDS = 500_000;
const SHORTEST_JUMP = 2500;

interface ScrollMapping {
  /** How much taller the content is than the sheet. */
  excess: number;
  offset: number;
  lastTop: number;
  onShift?: () => void;
}

const mappings = new WeakMap<Element, ScrollMapping>();

export function scrollMapping(element: Element): ScrollMapping {
  const mapping = mappings.get(element) ?? { excess: 0, offset: 0, lastTop: 0 };
  mappings.set(element, mapping);
  return mapping;
}

export const sheetHeight = (contentHeight: number): number =>
  Math.min(contentHeight, TALLEST_SHEET);

export const contentTop = (element: Element): number =>
  element.scrollTop + scrollMapping(element).offset;

const sheetRange = (element: Element): number => TALLEST_SHEET - element.clientHeight;

function offsetFor(top: number, range: number, excess: number): number {
  const share = (top - EXACT_ENDS) / (range - 2 * EXACT_ENDS);
  return Math.round(excess * Math.max(0, Math.min(1, share)));
}

function placeAfresh(element: Element, top: number): void {
  const mapping = scrollMapping(element);
  mapping.offset = offsetFor(top, sheetRange(element) + mapping.excess, mapping.excess);
  element.scrollTop = top - mapping.offset;
  mapping.lastTop = element.scrollTop;
  mapping.onShift?.();
}

export function scrollContentTo(element: Element, top: number): void {
  const distance = top - contentTop(element);
  if (Math.abs(distance) < SHORTEST_JUMP) element.scrollTop += distance;
  else placeAfresh(element, top);
}

export function setContentHeight(element: Element, height: number): void {
  const mapping = scrollMapping(element);
  const excess = height - sheetHeight(height);
  if (excess === mapping.excess) return;
  const top = contentTop(element);
  mapping.excess = excess;
  placeAfresh(element, top);
}

/** Call this for each scroll event, before reading `contentTop`. */
export function followScroll(element: Element): void {
  const mapping = scrollMapping(element);
  const { excess, offset, lastTop } = mapping;
  const top = element.scrollTop;
  mapping.lastTop = top;
  if (excess === 0) return;
  const range = sheetRange(element);
  const runsOut = top < SHORTEST_JUMP ? offset > 0 : top > range - SHORTEST_JUMP && offset < excess;
  if (Math.abs(top - lastTop) >= SHORTEST_JUMP) mapping.offset = offsetFor(top, range, excess);
  else if (runsOut) placeAfresh(element, top + offset);
}

import { type RefObject, useEffect, useRef } from 'react';
import { firstMarkIn } from '../use-found-text';

/** Documents are measured as they are drawn, which moves the match for a few frames. */
const SETTLING_FRAMES = 12;
/** A line that starts this close to the bottom is cut off. */
const EDGE_PIXELS = 24;

/**
 * A document can be taller than the view, so showing it may not show its match. The function scrolls
 * to a row's first match, by way of `estimateTop` while the row is not drawn.
 */
export function useMatchScroll(
  scroller: RefObject<HTMLElement | null>,
  estimateTop: (row: number) => number | undefined,
): (row: number) => void {
  const frame = useRef(0);
  const latest = useRef(estimateTop);
  latest.current = estimateTop;
  useEffect(() => () => cancelAnimationFrame(frame.current), []);
  const approach = (row: number, framesLeft: number): void => {
    cancelAnimationFrame(frame.current);
    const view = scroller.current;
    if (!view || framesLeft === 0) return;
    const drawn = view.querySelector(`[data-row="${row}"]`);
    const match = (firstMarkIn(drawn) ?? drawn?.firstElementChild)?.getBoundingClientRect();
    const { top, bottom } = view.getBoundingClientRect();
    if (!match) view.scrollTop = latest.current(row) ?? view.scrollTop;
    else if (match.top < top || match.top > bottom - EDGE_PIXELS)
      view.scrollTop += match.top - (top + bottom) / 2;
    frame.current = requestAnimationFrame(() => approach(row, framesLeft - 1));
  };
  return (row) => approach(row, SETTLING_FRAMES);
}

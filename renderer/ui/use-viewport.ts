import { type RefObject, useLayoutEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import {
  contentTop,
  followScroll,
  scrollContentTo,
  scrollMapping,
  setContentHeight,
} from './tall-scroll';

export interface Viewport {
  /** From the top of the content. */
  readonly top: number;
  /** What to subtract from a position in the content to place it on the sheet. */
  readonly offset: number;
  readonly left: number;
  readonly width: number;
  readonly height: number;
}

const NOTHING_VISIBLE: Viewport = { top: 0, offset: 0, left: 0, width: 0, height: 0 };
const MEASURES = Object.keys(NOTHING_VISIBLE) as readonly (keyof Viewport)[];

/**
 * What part of a scrolling element is visible. Rows of one height need no more than this, and it
 * costs the same at row 200,000 as at row 1, where a measuring virtualiser keeps a record per row.
 */
export function useViewport(scroller: RefObject<HTMLElement | null>, contentHeight = 0): Viewport {
  const [viewport, setViewport] = useState(NOTHING_VISIBLE);
  useLayoutEffect(() => {
    if (scroller.current) setContentHeight(scroller.current, contentHeight);
  }, [scroller, contentHeight]);
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const mapping = scrollMapping(element);
    const measure = (): void => {
      const { scrollLeft: left, clientWidth: width, clientHeight: height } = element;
      const now = { top: contentTop(element), offset: mapping.offset, left, width, height };
      setViewport((old) => (MEASURES.every((name) => old[name] === now[name]) ? old : now));
    };
    mapping.onShift = measure;
    // Rendered within the scroll's own frame, so that no blank rows flash by.
    const onScroll = (): void =>
      flushSync(() => {
        followScroll(element);
        measure();
      });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener('scroll', onScroll, { passive: true });
    measure();
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', onScroll);
    };
  }, [scroller]);
  return viewport;
}

const OVERSCAN_ROWS = 4;

/** The indexes of the rows to draw. */
export function visibleRows(viewport: Viewport, rowHeight: number, count: number): number[] {
  const first = Math.max(0, Math.floor(viewport.top / rowHeight) - OVERSCAN_ROWS);
  const end = Math.min(
    count,
    Math.ceil((viewport.top + viewport.height) / rowHeight) + OVERSCAN_ROWS,
  );
  return Array.from({ length: Math.max(0, end - first) }, (_, offset) => first + offset);
}

/**
 * What to subtract from a row's index to get its React key. After a short scroll each row keeps its
 * element. After a long one the new rows take over the old elements, which is cheaper than making new ones.
 */
export function useKeyShift(rows: readonly number[]): number {
  const [first = 0] = rows;
  const last = useRef({ first, shift: 0 }).current;
  if (Math.abs(first - last.first) > rows.length / 3) last.shift += first - last.first;
  last.first = first;
  return last.shift;
}

/** Scrolls as little as shows the row, below a sticky header of `inset` pixels. */
export function revealRow(
  element: HTMLElement | null,
  row: number,
  rowHeight: number,
  inset = 0,
): void {
  if (!element) return;
  const top = row * rowHeight;
  const lowest = top + rowHeight + inset - element.clientHeight;
  scrollContentTo(element, Math.min(top, Math.max(contentTop(element), lowest)));
}

/** Where a navigation key leads in a list, or undefined for any other key. */
export function rowAfterKey(
  key: string,
  row: number,
  count: number,
  perPage: number,
): number | undefined {
  const steps: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: perPage,
    PageUp: -perPage,
    Home: -count,
    End: count,
  };
  const step = steps[key];
  return step === undefined ? undefined : Math.max(0, Math.min(count - 1, row + step));
}

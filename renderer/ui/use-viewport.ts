import { type RefObject, useLayoutEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';

export interface Viewport {
  readonly top: number;
  readonly left: number;
  readonly width: number;
  readonly height: number;
}

/**
 * What part of a scrolling element is visible. Rows of one height need no more than this, and it
 * costs the same at row 200,000 as at row 1, where a measuring virtualiser keeps a record per row.
 */
export function useViewport(scroller: RefObject<HTMLElement | null>): Viewport {
  const [viewport, setViewport] = useState<Viewport>({ top: 0, left: 0, width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const measure = (): void => {
      const {
        scrollTop: top,
        scrollLeft: left,
        clientWidth: width,
        clientHeight: height,
      } = element;
      setViewport((old) =>
        old.top === top && old.left === left && old.width === width && old.height === height
          ? old
          : { top, left, width, height },
      );
    };
    // Rendered within the scroll's own frame, so that no blank rows flash by.
    const onScroll = (): void => flushSync(measure);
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
  element.scrollTop = Math.min(top, Math.max(element.scrollTop, lowest));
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

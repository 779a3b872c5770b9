import { type RefObject, useEffect, useLayoutEffect } from 'react';
import type { ResultSet } from '../../state/result-set';
import { getViewState } from './selection';

/** Brings back the view's scroll position. A new result starts at the top, in the same columns. */
export function useScrollMemory(
  results: ResultSet,
  view: string,
  scroller: RefObject<HTMLElement | null>,
): void {
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const { scroll } = getViewState(results);
    element.scrollTo(scroll[view] ?? { top: 0 });
    const remember = (): void => {
      scroll[view] = { top: element.scrollTop, left: element.scrollLeft };
    };
    element.addEventListener('scroll', remember, { passive: true });
    return () => element.removeEventListener('scroll', remember);
  }, [results, view, scroller]);
}

/**
 * Tells the result which rows are on screen. It runs after every render, since a new page may not
 * fill the view.
 */
export function useShownRows(results: ResultSet, first: number, end: number): void {
  useEffect(() => results.show(first, end));
}

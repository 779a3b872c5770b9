import { type RefObject, useEffect, useLayoutEffect } from 'react';
import type { ResultSet } from '../../state/result-set';
import { useRequestedFocus } from '../../ui/focus-request';
import { contentTop, scrollContentTo } from '../../ui/tall-scroll';
import { type CellPosition, getViewState } from './selection';

/** Brings back the view's scroll position. A new result starts at the top, in the same columns. */
export function useScrollMemory(
  results: ResultSet,
  view: string,
  scroller: RefObject<HTMLElement | null>,
): void {
  useRequestedFocus(scroller);
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const { scroll } = getViewState(results);
    const { top = 0, left = element.scrollLeft } = scroll[view] ?? {};
    scrollContentTo(element, top);
    element.scrollLeft = left;
    const remember = (): void => {
      scroll[view] = { top: contentTop(element), left: element.scrollLeft };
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

/** Scrolls to each cell that a command or a search reaches, once. */
export function useReveal(results: ResultSet, scrollTo: (cell: CellPosition) => void): void {
  useLayoutEffect(() => {
    const { selection } = getViewState(results);
    const { revealed } = selection.getState();
    if (!revealed) return;
    selection.setState({ revealed: undefined });
    scrollTo(revealed);
  });
}

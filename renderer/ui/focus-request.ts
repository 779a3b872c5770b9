import { type RefObject, useEffect, useLayoutEffect } from 'react';

let isWanted = false;
let awaitedInputs = 0;
const shownRows = new Set<RefObject<HTMLElement | null>>();

export function focusIfNothingIs(element: HTMLElement | null): void {
  if (awaitedInputs === 0 && document.activeElement === document.body)
    element?.focus({ preventScroll: true });
}

/**
 * After a step that removes the focused element, the rows take the focus, so the keys go on working.
 * They may be on screen already, or arrive later.
 */
export function focusNextRows(): void {
  isWanted = true;
  const forget = (): void => {
    isWanted = false;
  };
  // The user has moved on, and must not lose the focus to rows that arrive late.
  window.addEventListener('pointerdown', forget, { once: true, capture: true });
  requestAnimationFrame(() => {
    for (const { current } of shownRows) focusIfNothingIs(current);
  });
}

export function useRequestedFocus(element: RefObject<HTMLElement | null>): void {
  useEffect(() => {
    shownRows.add(element);
    return () => void shownRows.delete(element);
  }, [element]);
  useEffect(() => {
    if (!isWanted || element.current?.closest('[aria-busy="true"]')) return;
    isWanted = false;
    focusIfNothingIs(element.current);
  });
}

/** For a tab or a panel. When it goes, the rows that stay or follow get the focus that it had. */
export function useFocusHandover(): void {
  useEffect(() => focusNextRows, []);
}

/**
 * Stands in for an input whose code is still loading. It takes the focus off the rows, where the
 * first keys would edit a cell and Enter would save it.
 */
export function AwaitedInput(): null {
  useLayoutEffect(() => {
    for (const { current } of shownRows) current?.blur();
    awaitedInputs++;
    return () => void awaitedInputs--;
  }, []);
  return null;
}

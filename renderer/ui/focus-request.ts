import { type RefObject, useEffect } from 'react';

let isWanted = false;

/** After a step that replaces the view, the next list of rows takes the focus, so the keys go on working. */
export function focusNextRows(): void {
  isWanted = true;
  const forget = (): void => {
    isWanted = false;
  };
  // The user has moved on, and must not lose the focus to rows that arrive late.
  window.addEventListener('pointerdown', forget, { once: true, capture: true });
}

export function useRequestedFocus(element: RefObject<HTMLElement | null>): void {
  useEffect(() => {
    if (!isWanted || element.current?.closest('[aria-busy="true"]')) return;
    isWanted = false;
    if (document.activeElement === document.body) element.current?.focus({ preventScroll: true });
  });
}

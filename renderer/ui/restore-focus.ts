import { type RefCallback, useCallback, useState } from 'react';
import { focusIfNothingIs } from './focus-request';

/** The rows, the open section, the open tab or the sidebar: the first that is on screen. */
const FALLBACKS = [
  '[data-rows]',
  '[aria-label="Sections"] [aria-selected="true"]',
  '[role="tab"][aria-selected="true"]',
  '[role="tree"]',
];

/** If nothing has the focus, gives it to `preferred`, or else to a place where the keys go on working. */
export function restoreFocus(preferred?: Element | null): void {
  const fallbacks = FALLBACKS.map((selector) => document.querySelector(selector));
  for (const element of [preferred, ...fallbacks])
    if (element instanceof HTMLElement) focusIfNothingIs(element);
}

/**
 * A ref for an element that comes and goes. If it goes with the focus inside, the focus returns to
 * where it was when the element came.
 */
export function useFocusReturn(): RefCallback<HTMLElement> {
  const [origin] = useState(document.activeElement);
  return useCallback(
    (element) => () => {
      // The element is still on the page during this clean-up.
      if (element?.contains(document.activeElement)) queueMicrotask(() => restoreFocus(origin));
    },
    [origin],
  );
}

import { flushSync } from 'react-dom';
import type { FilterRow } from '../../../core/filter';

const INPUTS = ':is(input:not([type="checkbox"]), textarea)';

/** Where in a row the focus can be sent. */
const FOCUS_SELECTORS = {
  start: INPUTS,
  /** The first input after the operator, on the row's line or below it. */
  value: `:scope [data-operands] ${INPUTS}`,
  handle: '[data-handle]',
};

/** Makes a change, then focuses the part of the row that the user will fill in next. */
export function changeAndFocus(
  change: () => void,
  rowId: string,
  place: keyof typeof FOCUS_SELECTORS = 'start',
): void {
  flushSync(change);
  const row = document.querySelector(`[data-row="${rowId}"]`);
  row?.querySelector<HTMLElement>(FOCUS_SELECTORS[place])?.focus();
}

/** Adds a row, then puts the focus in its first input that is not filled in already. */
export function changeAndFocusRow(change: () => void, row: FilterRow | undefined): void {
  changeAndFocus(change, row?.id ?? '', row?.kind === 'condition' && row.field ? 'value' : 'start');
}

/** Makes a change to a list of inputs, then puts the focus in the first input of one item. */
export function changeAndFocusItem(change: () => void, list: Element | null, at: number): void {
  flushSync(change);
  list?.children[at]?.querySelector<HTMLElement>(INPUTS)?.focus();
}

/** Focuses a button of the first of these elements that has one on the page. */
export function focusFirstButton(...elements: readonly (Element | null | undefined)[]): void {
  for (const element of elements) {
    const button = element?.querySelector<HTMLElement>('button:enabled:not([tabindex="-1"])');
    button?.focus();
    if (button && button === document.activeElement) return;
  }
}

/** Removes a row, then puts the focus on the row that takes its place. */
export function removeAndFocusNeighbour(rowId: string, remove: () => void): void {
  const element = document.querySelector(`[data-row="${rowId}"]`);
  const list = element?.parentElement;
  const neighbour = element?.nextElementSibling ?? element?.previousElementSibling;
  const builder = element?.closest('[data-builder]');
  flushSync(remove);
  focusFirstButton(neighbour, list?.parentElement, builder);
}

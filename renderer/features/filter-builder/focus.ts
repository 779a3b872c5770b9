import { flushSync } from 'react-dom';

const INPUTS = ':is(input:not([type="checkbox"]), textarea)';

/** Where in a row the focus can be sent. */
const PLACES = {
  start: INPUTS,
  /** The first input after the operator, on the row's line or below it. */
  value: `:scope [data-operands] ${INPUTS}`,
  handle: '[data-handle]',
};

/** Makes a change, then puts the focus where the user goes on. */
export function changeAndFocus(
  change: () => void,
  rowId: string,
  place: keyof typeof PLACES = 'start',
): void {
  flushSync(change);
  const row = document.querySelector(`[data-row="${rowId}"]`);
  row?.querySelector<HTMLElement>(PLACES[place])?.focus();
}

/** Makes a change to a list of inputs, then puts the focus in the first input of one item. */
export function changeAndFocusItem(change: () => void, list: Element | null, at: number): void {
  flushSync(change);
  list?.children[at]?.querySelector<HTMLElement>(INPUTS)?.focus();
}

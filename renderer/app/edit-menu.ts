import { IS_MAC } from '../ui/format';

const TEXT_INPUTS = 'input, textarea, [contenteditable], .monaco-editor';

/** Sends the shortcut to the focused view, and cancels the menu's event if the view handles it. */
function forwardAsShortcut(event: Event, key: string): void {
  const view = document.activeElement;
  if (!view || view.closest(TEXT_INPUTS)) return;
  const modifier = IS_MAC ? { metaKey: true } : { ctrlKey: true };
  const press = new KeyboardEvent('keydown', { key, ...modifier, bubbles: true, cancelable: true });
  if (!view.dispatchEvent(press)) event.preventDefault();
}

/**
 * The Edit menu's Copy and Select All work only on text, so they are forwarded to views of rows.
 */
export function listenForEditMenu(): void {
  document.addEventListener('copy', (event) => {
    if (!getSelection()?.toString()) forwardAsShortcut(event, 'c');
  });
  // A pointer starts a selection at the node under it. Only Select All starts one at the body.
  document.addEventListener('selectstart', (event) => {
    if (event.target === document.body) forwardAsShortcut(event, 'a');
  });
}

import { IS_MAC } from '../ui/format';

const TEXT_INPUTS = 'input, textarea, [contenteditable], .monaco-editor';

/** Presses the shortcut in the focused view, and takes the event when that view answers. */
function forwardAsShortcut(event: Event, key: string): void {
  const view = document.activeElement;
  if (!view || view.closest(TEXT_INPUTS)) return;
  const modifier = IS_MAC ? { metaKey: true } : { ctrlKey: true };
  const press = new KeyboardEvent('keydown', { key, ...modifier, bubbles: true, cancelable: true });
  if (!view.dispatchEvent(press)) event.preventDefault();
}

/** The Edit menu's Copy and Select All know only text, but rows have a selection of their own. */
export function listenForEditMenu(): void {
  document.addEventListener('copy', (event) => {
    if (!getSelection()?.toString()) forwardAsShortcut(event, 'c');
  });
  // A pointer starts a selection at the node under it. Only Select All starts one at the body.
  document.addEventListener('selectstart', (event) => {
    if (event.target === document.body) forwardAsShortcut(event, 'a');
  });
}

import { runCommand } from '../state/commands';
import { shortcutKey } from '../ui/input-events';
import { useOverlays } from '../ui/overlays';

const WITHOUT_TEXT = ['checkbox', 'radio', 'button', 'submit', 'range'];

const takesText = (element: Element | null): boolean =>
  element instanceof HTMLTextAreaElement ||
  (element instanceof HTMLInputElement && !WITHOUT_TEXT.includes(element.type));

function offerWrite(): void {
  if (useOverlays.getState().dialogs.length === 0) runCommand('undoLastWrite');
}

/**
 * Chromium keeps one undo history for the whole page, so its Undo rewinds whichever input was
 * typed in last. This confines it to the focused input. Outside inputs, Undo means the last write.
 */
export function listenForUndoKey(): void {
  window.addEventListener('keydown', (event) => {
    const { ctrlKey, metaKey, shiftKey, altKey } = event;
    const isUndo = (ctrlKey || metaKey) && !shiftKey && !altKey && shortcutKey(event) === 'z';
    if (!isUndo || event.defaultPrevented || takesText(document.activeElement)) return;
    event.preventDefault();
    offerWrite();
  });
  // The Edit menu's Undo and Redo arrive as this event, without a key.
  window.addEventListener(
    'beforeinput',
    (event) => {
      if (!event.inputType.startsWith('history')) return;
      const typing = takesText(document.activeElement);
      if (typing && event.target === document.activeElement) return;
      event.preventDefault();
      if (!typing && event.inputType === 'historyUndo') offerWrite();
    },
    true,
  );
}

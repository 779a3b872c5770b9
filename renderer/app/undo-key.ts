import { runCommand } from '../state/commands';
import type { HistoryDirection } from '../state/tab/builder-history';
import { shortcutKey, takesText } from '../ui/input-events';
import { useOverlays } from '../ui/overlays';
import { builderForUndoKey, listenForBuilderSteps, stepBuilder } from '../widgets/builder/undo';

function directionForKey(event: KeyboardEvent): HistoryDirection | undefined {
  const { ctrlKey, metaKey, shiftKey, altKey } = event;
  if (!(ctrlKey || metaKey) || altKey) return undefined;
  const key = shortcutKey(event);
  if (key === 'z') return shiftKey ? 'redo' : 'undo';
  return key === 'y' && ctrlKey && !shiftKey ? 'redo' : undefined;
}

/** False when the focused input is left to undo its own text. */
function handleHistory(direction: HistoryDirection): boolean {
  // A builder's menu or calendar is drawn outside it, and must not offer a write either.
  const isCovered =
    useOverlays.getState().dialogs.length > 0 ||
    Boolean(document.activeElement?.closest('[role="dialog"], [role="menu"]'));
  const builder = isCovered ? undefined : builderForUndoKey();
  if (builder) stepBuilder(builder, direction);
  else if (takesText(document.activeElement)) return false;
  else if (direction === 'undo' && !isCovered) runCommand('undoLastWrite');
  return true;
}

/**
 * Chromium keeps one undo history for the whole page, so its Undo rewinds whichever input was
 * typed in last. This confines it to the focused input. In a builder, Undo means the builder's last
 * change, and elsewhere the last write.
 */
export function listenForUndoKey(): void {
  listenForBuilderSteps();
  window.addEventListener('keydown', (event) => {
    const direction = directionForKey(event);
    if (direction && !event.defaultPrevented && handleHistory(direction)) event.preventDefault();
  });
  // The Edit menu's Undo and Redo arrive as this event, without a key.
  window.addEventListener(
    'beforeinput',
    (event) => {
      if (!event.inputType.startsWith('history')) return;
      const isHandled = handleHistory(event.inputType === 'historyUndo' ? 'undo' : 'redo');
      if (isHandled || event.target !== document.activeElement) event.preventDefault();
    },
    true,
  );
}

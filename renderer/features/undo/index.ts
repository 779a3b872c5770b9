export { UndoHistoryLink } from './UndoHistoryLink';
export { showReceipt, type Undoable, undoJobKey, undoWrite, useUndone } from './undo';

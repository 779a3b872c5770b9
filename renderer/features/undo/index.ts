export { offerLastUndo } from './last-write';
export { UndoHistoryLink } from './UndoHistoryLink';
export { showReceipt, type Undoable, undoJobKey, undoWrite, useUndone } from './undo';

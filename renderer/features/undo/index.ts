export { offerLastUndo } from './last-write';
export { showReceipt, whyUndoWasRefused } from './receipt';
export { UndoHistoryLink } from './UndoHistoryLink';
export { ConnectionUndoPromise, UndoPromise } from './UndoPromise';
export { undoJobKey, undoWrite, useUndone } from './undo';

export { JOURNAL_LIMITS, Journal, type UndoRecord } from './journal';
export type * from './steps';
export { type JournalSlot, JournalWriter } from './writer';

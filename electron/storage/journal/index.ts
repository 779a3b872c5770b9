export type { JournalReader, StoredBatch } from './frames';
export { type Ending, JOURNAL_LIMITS, Journal, type OpenEntry } from './journal';
export { type JournalBatch, type JournalSlot, JournalWriter } from './writer';

import type { IntendedChange } from '../../storage/journal';
import { type StoredDocuments, sameBytes } from './identity';
import type { ExplicitChange } from './statements';

/** The document by which a change is looked up before it is made. */
export const lookupDocument = (change: IntendedChange): Uint8Array =>
  change.kind === 'insert' ? change.after : change.before;

/** Whether the collection holds what the change would leave. For a delete, that is nothing. */
export const looksWritten = (change: ExplicitChange, stored: StoredDocuments): boolean =>
  sameBytes(stored.get(change.kind === 'delete' ? change.before : change.after), change.after);

import type { Collection } from 'mongodb';
import { decodeRaw, MAX_DOCUMENT_BYTES, TYPE_CODES } from '../../../core/bson';
import type { LoadOptions, Rejection } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { toDriver } from '../../connections/driver-values';
import type { ChangeResult } from '../../writes/engine/guarded-batch';
import { rawId, sameBytes, withIdFirst } from '../../writes/engine/identity';
import { findMatches, keyIn, keysInArray, type RecordKey } from '../../writes/key-match';
import { type FileRecord, isRejection, type ParsedDocument, TOO_LARGE } from '../files/byte-window';
import { applyUpsert } from './upsert';

/** One record, and what the load will do with it. */
export interface PlannedRecord {
  readonly record: FileRecord;
  readonly hasOwnId?: boolean;
  readonly key?: RecordKey;
  action: 'insert' | 'update' | 'skip' | 'reject';
  /** What is to be stored. */
  bytes: Uint8Array;
  /** What an update replaces. */
  stored?: Uint8Array;
  reason?: string;
  /** What the write engine made of it. */
  result?: ChangeResult;
}

const NOTHING = new Uint8Array();

function markRejected(planned: PlannedRecord, error: unknown): PlannedRecord {
  if (!(error instanceof DocentError)) throw error;
  return Object.assign(planned, { action: 'reject', reason: error.message });
}

const rejectedRecord = (record: Rejection | ParsedDocument, reason: string): PlannedRecord => ({
  record,
  action: 'reject',
  bytes: NOTHING,
  reason,
});

/** An `_id` that cannot be looked up would fail the query for its whole batch. */
function checkId(bytes: Uint8Array): void {
  const id = decodeRaw(rawId(bytes));
  const hasOperator =
    id.type === 'document' && id.fields.some(({ name }) => /^\$(?!ref$|id$|db$)/.test(name));
  if (id.type === 'array' || id.type === 'regex' || hasOperator) {
    throw new DocentError(
      'bad-id',
      'An _id cannot be an array or a pattern, or hold a name that starts with $.',
    );
  }
  toDriver(id);
}

export function planRecord(record: FileRecord, { mode, key: fields }: LoadOptions): PlannedRecord {
  if (isRejection(record)) return rejectedRecord(record, record.reason);
  const { bytes, generatedId } = withIdFirst(record.bytes);
  const hasOwnId = !generatedId;
  if (bytes.length > MAX_DOCUMENT_BYTES) return rejectedRecord(record, TOO_LARGE);
  const planned: PlannedRecord = { record, hasOwnId, action: 'insert', bytes, result: undefined };
  try {
    if (hasOwnId && bytes[4] !== TYPE_CODES.objectId) checkId(bytes);
    if (mode === 'insert' || (!hasOwnId && fields.includes('_id'))) return planned;
    return { ...planned, key: keyIn(bytes, fields) };
  } catch (error) {
    return markRejected(planned, error);
  }
}

const SHARED_DOCUMENT =
  'The stored document with this key holds several keys, and an earlier record has written it.';

/**
 * Looks up the records' keys, and turns each record whose key exists into a skip or an update.
 * `displaced` collects the keys that were in an array which an earlier record has overwritten.
 */
export async function resolveKeys(
  collection: Collection,
  batch: readonly PlannedRecord[],
  { mode, key: fields }: LoadOptions,
  displaced: Set<string>,
): Promise<void> {
  const withKeys = batch.filter((planned) => planned.key);
  const matches = await findMatches(
    collection,
    withKeys.flatMap(({ key }) => key ?? []),
    fields,
  );
  for (const [at, planned] of withKeys.entries()) {
    const [stored, another] = matches[at] ?? [];
    const text = planned.key?.text ?? '';
    try {
      if (displaced.has(text)) throw new DocentError('many-matches', SHARED_DOCUMENT);
      if (!stored) continue;
      if (mode !== 'skip' && another) {
        throw new DocentError('many-matches', 'More than one stored document has this key.');
      }
      const how = {
        merges: mode === 'merge',
        checksId: planned.hasOwnId === true && !fields.includes('_id'),
      };
      const bytes = mode === 'skip' ? stored : applyUpsert(stored, planned.bytes, how);
      if (bytes.length > MAX_DOCUMENT_BYTES) throw new DocentError('too-large', TOO_LARGE);
      Object.assign(planned, {
        action: sameBytes(bytes, stored) ? 'skip' : 'update',
        bytes,
        stored,
      });
      if (planned.action === 'skip') continue;
      for (const other of keysInArray(stored, fields)) if (other !== text) displaced.add(other);
    } catch (error) {
      markRejected(planned, error);
    }
  }
}

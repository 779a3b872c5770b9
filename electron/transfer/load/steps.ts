import type { Collection } from 'mongodb';
import { decodeRaw, MAX_DOCUMENT_BYTES, TYPE_CODES } from '../../../core/bson';
import type { LoadOptions, Rejection } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { toDriver } from '../../connections/driver-values';
import { rawId, sameBytes, withIdFirst } from '../../writes/engine/identity';
import { findMatches, keyIn, keysInArray, type RecordKey } from '../../writes/key-match';
import { type Incoming, isRejection, type Parsed, TOO_LARGE } from '../files/byte-window';
import { upserted } from './upserted';

/** What is to happen to one record. */
export interface Step {
  readonly record: Parsed;
  readonly ownId?: boolean;
  readonly key?: RecordKey;
  action: 'insert' | 'update' | 'skip' | 'reject';
  /** What is to be stored. */
  bytes: Uint8Array;
  /** What an update replaces. */
  stored?: Uint8Array;
  reason?: string;
}

const NOTHING = new Uint8Array();

function refuse(step: Step, error: unknown): Step {
  if (!(error instanceof DocentError)) throw error;
  return Object.assign(step, { action: 'reject', reason: error.message });
}

const rejected = (record: Rejection | Incoming, reason: string): Step => ({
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

export function stepFor(record: Parsed, { mode, key: fields }: LoadOptions): Step {
  if (isRejection(record)) return rejected(record, record.reason);
  const { bytes, generatedId } = withIdFirst(record.bytes);
  const ownId = !generatedId;
  if (bytes.length > MAX_DOCUMENT_BYTES) return rejected(record, TOO_LARGE);
  const step: Step = { record, ownId, action: 'insert', bytes };
  try {
    if (ownId && bytes[4] !== TYPE_CODES.objectId) checkId(bytes);
    if (mode === 'insert' || (!ownId && fields.includes('_id'))) return step;
    return { ...step, key: keyIn(bytes, fields) };
  } catch (error) {
    return refuse(step, error);
  }
}

const SHARED_DOCUMENT =
  'The stored document with this key holds several keys, and an earlier record has written it.';

/**
 * Looks the steps' keys up, and turns those that exist into skips or updates. `displaced` collects
 * the keys that stood in an array which a record has overwritten.
 */
export async function resolveKeys(
  collection: Collection,
  steps: readonly Step[],
  { mode, key: fields }: LoadOptions,
  displaced: Set<string>,
): Promise<void> {
  const keyed = steps.filter((step) => step.key);
  const matches = await findMatches(
    collection,
    keyed.flatMap(({ key }) => key ?? []),
    fields,
  );
  for (const [at, step] of keyed.entries()) {
    const [stored, another] = matches[at] ?? [];
    const text = step.key?.text ?? '';
    try {
      if (displaced.has(text)) throw new DocentError('many-matches', SHARED_DOCUMENT);
      if (!stored) continue;
      if (mode !== 'skip' && another) {
        throw new DocentError('many-matches', 'More than one stored document has this key.');
      }
      const how = {
        merges: mode === 'merge',
        checksId: step.ownId === true && !fields.includes('_id'),
      };
      const bytes = mode === 'skip' ? stored : upserted(stored, step.bytes, how);
      if (bytes.length > MAX_DOCUMENT_BYTES) throw new DocentError('too-large', TOO_LARGE);
      Object.assign(step, { action: sameBytes(bytes, stored) ? 'skip' : 'update', bytes, stored });
      if (step.action === 'skip') continue;
      for (const other of keysInArray(stored, fields)) if (other !== text) displaced.add(other);
    } catch (error) {
      refuse(step, error);
    }
  }
}

import type { Collection } from 'mongodb';
import {
  type BsonValue,
  decode,
  diffDocuments,
  getAt,
  rawChildren,
  rawDocument,
  valuesEqual,
} from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import type { WriteCommand } from '../../../core/writes';
import type { StoredBatch } from '../../storage/journal';
import type { Description } from '../bulk/description';
import {
  byKey,
  type Documents,
  differs,
  keyOf,
  pairUp,
  readCurrent,
  sameBytes,
} from '../bulk/identity';
import { applyToCopies, isCopyable, type Scratch } from '../preview';
import { sameField } from './difference';

/** A document that a delete found changed, and so left, was changed by someone else. */
export function recordedChanges(
  { before, after }: StoredBatch,
  command: WriteCommand | undefined,
): DocumentChange[] {
  const changes = after ? pairUp(before, after).filter(differs) : [];
  return command?.method === 'deleteMany' ? changes.filter((change) => !change.after) : changes;
}

/** A difference outside the update's fields is the work of someone who wrote at the same moment. */
export function hasForeignChange({ before, after }: DocumentChange, touched: Set<string>): boolean {
  if (!before || !after) return before !== undefined;
  const [old, fresh] = [before, after].map((bytes) =>
    rawChildren(rawDocument(bytes)).filter(({ name }) => !touched.has(name)),
  );
  return old?.length !== fresh?.length || !old?.every((field, at) => sameField(field, fresh?.[at]));
}

const REPLAY_MS = 60_000;

/** Whether the private mongod took this value from the clock just now. */
function isFromClock(value: BsonValue | undefined): boolean {
  const isRecent = (millis: number): boolean => Math.abs(Date.now() - millis) < REPLAY_MS;
  if (value?.type === 'timestamp') return isRecent(value.seconds * 1000);
  return value?.type === 'date' && isRecent(Number(value.millis));
}

/** `$currentDate` and `$$NOW` give another time when they run again. */
function differsOnlyByClock(before: Uint8Array, replayed: Uint8Array, stored: Uint8Array): boolean {
  if (sameBytes(before, replayed) || !isCopyable(stored)) return false;
  const old = decode(before);
  return diffDocuments(decode(replayed), decode(stored)).every(
    ({ path, before: again, after: now }) =>
      isFromClock(again) && now?.type === again?.type && !valuesEqual(getAt(old, path), again),
  );
}

export interface Replay {
  readonly collection: Collection;
  readonly description: Description;
  readonly command: WriteCommand | undefined;
  readonly scratch: Scratch;
}

/** For a batch with no recorded result: what it would have left, computed again on copies. */
export async function workedOutChanges(
  before: Documents,
  { collection, description, command, scratch }: Replay,
): Promise<DocumentChange[]> {
  const current = await readCurrent(collection, before);
  if (command?.method === 'deleteMany') return recordedChanges({ before, after: current }, command);
  const changed = pairUp(before, current).filter(differs);
  const copies = changed.flatMap((change) => change.before ?? []).filter(isCopyable);
  const replayed =
    command && copies.length > 0
      ? await applyToCopies(
          collection,
          description,
          { ...command, upsert: false },
          copies,
          scratch,
        ).then(
          ({ changes }) => byKey(changes.flatMap(({ after }) => after ?? [])),
          // They are then listed as unconfirmed, and the undo can be run again.
          () => undefined,
        )
      : undefined;
  return changed.flatMap(({ before: old, after: stored }) => {
    if (!old) return [];
    const again = replayed?.get(keyOf(old)) ?? old;
    return {
      before: old,
      after: stored && differsOnlyByClock(old, again, stored) ? stored : again,
    };
  });
}

/** Sorts updates into groups that one statement can make. */
import { bsonInt32, bsonInt64, decodeRaw, type RawValue } from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { groupBy } from '../../../core/group-by';
import { type FieldChanges, findFieldChanges } from './field-changes';
import { valueForEach } from './guard';
import type { PendingChange } from './guarded-batch';
import { valueKey } from './identity';
import { EncodedValue, type RawPart, type RawParts } from './raw-bson';
import { operands, takesPipeline } from './statements';
import { surveyValue } from './survey';
import type { WriteTarget } from './target';

const FEWEST_JOINED = 4;
/** Larger or deeper values could make the statement too large or too deep. */
export const JOINED_VALUES = { bytes: 8192, levels: 20 };

export interface JoinedUpdate {
  readonly pending: PendingChange;
  readonly before: Uint8Array;
  readonly changes: FieldChanges;
}

export interface UpdateGroup {
  /** They all write the same fields. */
  readonly members: readonly JoinedUpdate[];
  /** The update that makes these of its members. */
  updateFor(some: readonly JoinedUpdate[]): RawPart;
}

/** What `$inc` has to add. Undefined where it would not give exactly `to`. */
function findStep(from: RawValue | undefined, to: RawValue): number | bigint | undefined {
  if (from?.type !== to.type) return undefined;
  if (to.type === 'int32') {
    const step = readInt32(to.bytes, to.start) - readInt32(from.bytes, from.start);
    return step === (step | 0) ? step : undefined;
  }
  const [first, second] = to.type === 'int64' ? [from, to].map((raw) => decodeRaw(raw)) : [];
  if (first?.type !== 'int64' || second?.type !== 'int64') return undefined;
  const step = second.value - first.value;
  return BigInt.asIntN(64, step) === step ? step : undefined;
}

/** Equal for updates that set and remove the same fields. No name can hold the zero between them. */
const fieldsKey = ({ changes: { changed, touched } }: JoinedUpdate): string =>
  `${changed.length}\0${touched.join('\0')}`;

/** Equal for updates of the same fields that one `$set` and `$inc` can make. */
function valuesKey({ changes }: JoinedUpdate): string {
  let key = '';
  for (const { from, to } of changes.changed) {
    const step = findStep(from, to);
    key += step === undefined ? valueKey(to) : `${to.type} ${step};`;
  }
  return key;
}

function sameForAll({ changed, removed }: FieldChanges): RawParts {
  const sets: [string, EncodedValue][] = [];
  const steps: [string, EncodedValue][] = [];
  for (const { from, to } of changed) {
    const step = findStep(from, to);
    if (step === undefined) sets.push([to.name, new EncodedValue(to)]);
    else {
      const number = typeof step === 'number' ? bsonInt32(step) : bsonInt64(step);
      steps.push([to.name, EncodedValue.value(number)]);
    }
  }
  const $unset = operands(removed.map((name) => [name, '']));
  return { $set: operands(sets), $inc: operands(steps), $unset };
}

/** A pipeline that looks each document's new values up by its `_id`. */
function ownForEach({ changed, removed }: FieldChanges, members: readonly JoinedUpdate[]): RawPart {
  const documents = members.map(({ before }) => before);
  const $set = new Map<string, RawPart>(removed.map((name) => [name, '$$REMOVE']));
  for (const [at, { to }] of changed.entries()) {
    const values = members.flatMap(({ changes }) => changes.changed[at]?.to ?? []);
    const encoded = values.map((value) => new EncodedValue(value));
    $set.set(to.name, valueForEach(documents, encoded));
  }
  return [{ $set }];
}

function fitsInPipeline(target: WriteTarget, { before, changes }: JoinedUpdate): boolean {
  let bytes = 0;
  for (const { to } of changes.changed) {
    const { levels, hasRepeatedName, isChangedByExpression } = surveyValue(to);
    if (levels > JOINED_VALUES.levels || hasRepeatedName || isChangedByExpression) return false;
    bytes += to.end - to.start;
  }
  return bytes <= JOINED_VALUES.bytes && takesPipeline(target, before);
}

/** What it leaves out needs a statement of its own. */
export function* groupUpdates(
  target: WriteTarget,
  batch: readonly PendingChange[],
): Generator<UpdateGroup> {
  const updates: JoinedUpdate[] = [];
  for (const pending of batch) {
    const { change } = pending;
    if (change.kind !== 'update' || change.edit) continue;
    const changes = findFieldChanges(change.before, change.after);
    if (changes) updates.push({ pending, before: change.before, changes });
  }
  for (const sameFields of groupBy(updates, fieldsKey).values()) {
    const rest: JoinedUpdate[] = [];
    for (const members of groupBy(sameFields, valuesKey).values()) {
      const [first] = members;
      if (first && members.length >= FEWEST_JOINED)
        yield { members, updateFor: () => sameForAll(first.changes) };
      else rest.push(...members.filter((member) => fitsInPipeline(target, member)));
    }
    const [first] = rest;
    if (first && rest.length >= FEWEST_JOINED)
      yield { members: rest, updateFor: (some) => ownForEach(first.changes, some) };
  }
}

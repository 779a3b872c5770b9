/**
 * Makes many deletes, or updates that come down to the same one, with one statement. The server plans
 * each guarded statement by itself, which takes it several times as long as the write.
 */
import { bsonInt32, bsonInt64, decodeRaw, type RawValue, rawChildren } from '../../../core/bson';
import { looksWritten } from './changes';
import { type FieldChanges, findFieldChanges } from './field-changes';
import { type GuardedPart, jointComparison, topLevelFields, wholeDocument } from './guard';
import { GuardedBatch, type PendingChange, UNTRIED, WRITTEN } from './guarded-batch';
import { amongIds } from './id-order';
import { rawId, type StoredDocuments, valueKey } from './identity';
import { EncodedValue, type RawParts, serialize } from './raw-bson';
import type { WriteVerb } from './send';
import { operands } from './statements';
import { surveyValue } from './survey';
import type { WriteTarget } from './target';

const FEWEST_JOINED = 4;
/** Larger or deeper old values could make the statement too large or too deep. */
const GUARDED = { bytes: 8192, idBytes: 1024, levels: 20 };

export const takesJoinedStatements = (target: WriteTarget): boolean =>
  target.takesHints && !target.mayBeSharded;

/** What `$inc` has to add. Undefined where it would not give exactly `to`. */
function findStep(from: RawValue | undefined, to: RawValue): bigint | undefined {
  if (from?.type !== to.type || (to.type !== 'int32' && to.type !== 'int64')) return undefined;
  const [first = 0n, second = 0n] = [from, to].map((raw) => {
    const number = decodeRaw(raw);
    return number.type === 'int32' || number.type === 'int64' ? BigInt(number.value) : 0n;
  });
  const step = second - first;
  return BigInt.asIntN(to.type === 'int32' ? 32 : 64, step) === step ? step : undefined;
}

/** Equal for changes that one update can make. */
const updateKey = ({ changed, touched }: FieldChanges): string =>
  JSON.stringify([
    touched,
    changed.map(({ from, to }) => {
      const step = findStep(from, to);
      return step === undefined ? valueKey(to) : [to.type, String(step)];
    }),
  ]);

function updateFor({ changed, removed }: FieldChanges): RawParts {
  const sets: [string, EncodedValue][] = [];
  const steps: [string, EncodedValue][] = [];
  for (const { from, to } of changed) {
    const step = findStep(from, to);
    if (step === undefined) sets.push([to.name, new EncodedValue(to)]);
    else {
      const number = to.type === 'int32' ? bsonInt32(Number(step)) : bsonInt64(step);
      steps.push([to.name, EncodedValue.value(number)]);
    }
  }
  const $unset = operands(removed.map((name) => [name, '']));
  return { $set: operands(sets), $inc: operands(steps), $unset };
}

const mayHoldText = ({ type }: RawValue): boolean => /^(string|symbol|document|array)$/.test(type);

function fitsInJointGuard({ document, expected }: GuardedPart, hasCollation: boolean): boolean {
  // Under a collation, the guard would miss a change of case. The first field is the `_id`.
  if (hasCollation && rawChildren(expected.raw).slice(1).some(mayHoldText)) return false;
  const { type, start, end } = rawId(document);
  // In a list of ids, a document or a pattern would be read as a condition.
  if (type === 'document' || type === 'regex' || end - start > GUARDED.idBytes) return false;
  if (expected.length > GUARDED.bytes) return false;
  const { levels, hasRepeatedName } = surveyValue(expected.raw);
  return levels <= GUARDED.levels && !hasRepeatedName;
}

interface AlikeUpdates {
  readonly changes: FieldChanges;
  readonly members: { readonly pending: PendingChange; readonly before: Uint8Array }[];
}

function groupAlike(batch: readonly PendingChange[]): AlikeUpdates[] {
  const groups = new Map<string, AlikeUpdates>();
  for (const pending of batch) {
    const { change } = pending;
    if (change.kind !== 'update' || change.edit) continue;
    const changes = findFieldChanges(change.before, change.after);
    if (!changes) continue;
    const key = updateKey(changes);
    const group = groups.get(key) ?? { changes, members: [] };
    group.members.push({ pending, before: change.before });
    groups.set(key, group);
  }
  return [...groups.values()].filter(({ members }) => members.length >= FEWEST_JOINED);
}

/**
 * It is only a short cut. Whatever it has not provably written stays untried, and then gets a
 * statement of its own, which finds the reason.
 */
export class JoinedBatch extends GuardedBatch {
  /** The fields that its statement writes in each document. */
  readonly #touched = new Map<PendingChange, readonly string[]>();

  override async prepare(batch: readonly PendingChange[]): Promise<void> {
    const deletes = batch.flatMap((pending) =>
      pending.change.kind === 'delete'
        ? { pending, part: wholeDocument(pending.change.before) }
        : [],
    );
    // Where others delete too, the reply cannot tell whose delete is whose, which a journal must know.
    if (deletes.length === batch.length && !this.write.isRecorded)
      return this.#join(deletes, 'delete', { limit: 0 });
    for (const { changes, members } of groupAlike(batch)) {
      const { touched } = changes;
      for (const { pending } of members) this.#touched.set(pending, touched);
      this.#join(
        members.map(({ pending, before }) => ({ pending, part: topLevelFields(before, touched) })),
        'update',
        { u: updateFor(changes), multi: true },
      );
    }
  }

  #join(
    members: readonly { readonly pending: PendingChange; readonly part: GuardedPart }[],
    verb: WriteVerb,
    fields: RawParts,
  ): void {
    const { target } = this;
    const { hasCollation } = target;
    const joined = members.filter(({ part }) => fitsInJointGuard(part, hasCollation));
    if (joined.length === 0) return;
    const documents = joined.map(({ part }) => part.document);
    const q = {
      _id: amongIds(documents, target.findIdBounds(documents)),
      $expr: jointComparison(joined.map(({ part }) => part)),
    };
    const bytes = serialize({ q, ...fields, hint: { _id: 1 } });
    for (const { pending } of joined)
      this.prepared.push({ verb, bytes, pending, wasIdTaken: false });
  }

  override async send(): Promise<void> {
    const { prepared } = this;
    const statements = [...new Set(prepared.map(({ bytes }) => bytes))];
    const { affected, rejections } = await this.sendCommand(prepared, statements);
    const isWhole = affected === prepared.length && rejections.size === 0;
    const all = prepared.map(({ pending }) => pending);
    const written = isWhole ? all : this.#findWritten(all, await this.readBack(prepared), affected);
    for (const pending of all) pending.result = UNTRIED;
    for (const pending of written) pending.result = WRITTEN;
  }

  /** Others may have changed other fields, so the written ones decide where the count bears that out. */
  #findWritten(
    all: readonly PendingChange[],
    stored: StoredDocuments,
    affected: number,
  ): PendingChange[] {
    // More can be gone than the server counted, if others deleted too. Which were theirs makes no difference.
    if (all[0]?.change.kind === 'delete')
      return all.filter(({ change }) => looksWritten(change, stored)).slice(0, affected);
    const withOurFields = all.filter((pending) => {
      const { after } = pending.change;
      const current = after && stored.get(after);
      return current && topLevelFields(after, this.#touched.get(pending) ?? []).holds(current);
    });
    if (withOurFields.length === affected) return withOurFields;
    return withOurFields.filter(({ change }) => looksWritten(change, stored));
  }
}

/**
 * Makes many deletes, or updates of the same fields, with one statement. The server plans each
 * guarded statement by itself, which takes it several times as long as the write.
 */
import { type RawValue, rawChildren } from '../../../core/bson';
import { looksWritten } from './changes';
import { type GuardedPart, jointComparison, topLevelFields, wholeDocument } from './guard';
import { GuardedBatch, type PendingChange, UNTRIED, WRITTEN } from './guarded-batch';
import { amongIds, fitsInIdList } from './id-order';
import { rawId, type StoredDocuments } from './identity';
import { groupUpdates, JOINED_VALUES } from './joined-updates';
import { type RawParts, serialize } from './raw-bson';
import type { WriteVerb } from './send';
import { surveyValue } from './survey';
import type { WriteTarget } from './target';

/** The server goes through a statement's list of ids for each document, so the lists stay short. */
const MOST_JOINED = 100;
const LONGEST_ID_BYTES = 1024;

export const takesJoinedStatements = (target: WriteTarget): boolean =>
  target.takesHints && !target.mayBeSharded;

const mayHoldText = ({ type }: RawValue): boolean => /^(string|symbol|document|array)$/.test(type);

function fitsInJointGuard({ document, expected }: GuardedPart, hasCollation: boolean): boolean {
  // Under a collation, the guard would miss a change of case. The first field is the `_id`.
  if (hasCollation && rawChildren(expected.raw).slice(1).some(mayHoldText)) return false;
  const { type, start, end } = rawId(document);
  // In a list of ids, a document or a pattern would be read as a condition.
  if (type === 'document' || type === 'regex' || end - start > LONGEST_ID_BYTES) return false;
  if (!fitsInIdList(document) || expected.length > JOINED_VALUES.bytes) return false;
  const { levels, hasRepeatedName } = surveyValue(expected.raw);
  return levels <= JOINED_VALUES.levels && !hasRepeatedName;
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
      pending.change.kind === 'delete' ? { pending, before: pending.change.before } : [],
    );
    // Where others delete too, the reply cannot tell whose delete is whose, which a journal must know.
    if (deletes.length === batch.length && !this.write.isRecorded)
      return this.#join(deletes, wholeDocument, 'delete', () => ({ limit: 0 }));
    for (const { members, updateFor } of groupUpdates(this.target, batch)) {
      const touched = members[0]?.changes.touched ?? [];
      for (const { pending } of members) this.#touched.set(pending, touched);
      this.#join(
        members,
        (before) => topLevelFields(before, touched),
        'update',
        (some) => ({ u: updateFor(some), multi: true }),
      );
    }
  }

  #join<Member extends { readonly pending: PendingChange; readonly before: Uint8Array }>(
    members: readonly Member[],
    guardedIn: (before: Uint8Array) => GuardedPart,
    verb: WriteVerb,
    fieldsFor: (some: readonly Member[]) => RawParts,
  ): void {
    const { target } = this;
    const { hasCollation } = target;
    for (let at = 0; at < members.length; at += MOST_JOINED) {
      const joined = members
        .slice(at, at + MOST_JOINED)
        .map((member) => ({ member, part: guardedIn(member.before) }))
        .filter(({ part }) => fitsInJointGuard(part, hasCollation));
      if (joined.length === 0) continue;
      const documents = joined.map(({ part }) => part.document);
      const q = {
        _id: amongIds(documents, target.findIdBounds(documents)),
        $expr: jointComparison(joined.map(({ part }) => part)),
      };
      const fields = fieldsFor(joined.map(({ member }) => member));
      const bytes = serialize({ q, ...fields, hint: { _id: 1 } });
      for (const { member } of joined)
        this.prepared.push({ verb, bytes, pending: member.pending, wasIdTaken: false });
    }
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

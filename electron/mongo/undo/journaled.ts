import type { Collection } from 'mongodb';
import { type BsonDocument, decode, encode } from '../../../core/bson';
import type {
  DeleteOutcome,
  DeleteResult,
  ErrorInfo,
  InsertOutcome,
  SaveOutcome,
} from '../../../core/contract';
import { mergeEdits, planSave } from '../../../core/edit';
import type { JournalWriter } from '../../storage/journal';
import { describeWritable, undoObstacle } from '../bulk';
import { byKey, type Documents, keyOf, readCurrent, sameBytes } from '../bulk/identity';
import {
  checkedOutcome,
  isUnknownOutcome,
  isWriteConcernError,
  unknownOutcome,
  writeConcernWarning,
} from '../bulk/outcome';
import { describeError } from '../errors';
import { deleteDocument, insertDocuments, saveDocument } from '../writes';
import { prepareInsert } from '../writes/insert';

/** The editor's writes: journaled first, and read back when the server does not confirm them. */

type Writer = JournalWriter | undefined;

/** The intent is in the journal already, so a failure to refine it must not hide the result. */
const ignore = (): undefined => undefined;

const isUnconfirmed = (error: unknown): boolean =>
  isUnknownOutcome(error) || isWriteConcernError(error);

function readBack(collection: Collection, keys: Documents, cause: unknown): Promise<Documents> {
  return readCurrent(collection, keys).catch(() => {
    throw unknownOutcome(cause);
  });
}

const warningFor = (cause: unknown): ErrorInfo =>
  isWriteConcernError(cause)
    ? writeConcernWarning(cause)
    : describeError(checkedOutcome(cause, 'it happened'));

export const hasNoUndo = async (collection: Collection, deletes: boolean): Promise<boolean> =>
  undoObstacle(await describeWritable(collection), deletes) !== undefined;

export async function journaledSave(
  collection: Collection,
  stored: Uint8Array,
  wanted: Uint8Array,
  writer: Writer,
): Promise<SaveOutcome> {
  const [original, edited] = [decode(stored), decode(wanted)];
  const { kind } = planSave(original, edited);
  if (kind === 'unchanged' || kind === 'refused') return saveDocument(collection, original, edited);
  const apply = (current: Uint8Array): Uint8Array =>
    kind === 'replace' ? wanted : encode(mergeEdits(original, edited, decode(current)).merged);
  // Others may have changed other fields since it was loaded, and an undo must keep that.
  const [before = stored] = await readCurrent(collection, [stored]);
  const batch = writer?.batch();
  await batch?.record([before], [apply(before)]);
  try {
    const result = await saveDocument(collection, original, edited);
    if (result.status !== 'saved') return result;
    if (!sameBytes(result.before, before)) {
      await batch?.record([result.before], [result.document]).catch(ignore);
    }
    return { status: 'saved', document: result.document };
  } catch (error) {
    if (!isUnconfirmed(error)) throw error;
    const [now] = await readBack(collection, [stored], error);
    if (!now) return { status: 'deleted' };
    if (sameBytes(now, before)) throw checkedOutcome(error, 'nothing was saved');
    if (!sameBytes(now, apply(now))) return { status: 'conflict', theirs: new Uint8Array(now) };
    return { status: 'saved', document: new Uint8Array(now), warning: warningFor(error) };
  }
}

export async function journaledInsert(
  collection: Collection,
  given: readonly BsonDocument[],
  writer: Writer,
): Promise<InsertOutcome> {
  const prepared: Uint8Array[] = [];
  let refusal: unknown;
  try {
    for (const document of given) prepared.push(prepareInsert(document).bytes);
  } catch (error) {
    refusal = error;
  }
  // A document that is there already is not ours to delete, even if it has the same bytes.
  const taken = byKey(await readCurrent(collection, prepared));
  const fresh = prepared.filter((document) => !taken.has(keyOf(document)));
  const batch = writer?.batch();
  await batch?.record([], fresh);
  const result = await insertDocuments(collection, prepared.map(decode));
  let inserted = result.inserted.length;
  let error = result.failure?.error;
  let warning: ErrorInfo | undefined;
  if (isUnconfirmed(error)) {
    const now = byKey(await readBack(collection, fresh, error));
    const missing = prepared.findIndex((bytes) => !sameBytes(now.get(keyOf(bytes)), bytes));
    inserted = missing < 0 ? prepared.length : missing;
    if (missing < 0) [warning, error] = [warningFor(error), undefined];
    else error = checkedOutcome(error, 'this document was not inserted');
  }
  if (inserted < prepared.length) await batch?.confirm(prepared.slice(0, inserted)).catch(ignore);
  error ??= refusal;
  return { inserted, warning, failure: error ? describeError(error) : undefined };
}

export async function journaledDelete(
  collection: Collection,
  originals: Documents,
  writer: Writer,
  { signal, progress }: { signal: AbortSignal; progress(done: number): void },
): Promise<DeleteResult> {
  const batch = writer?.batch();
  await batch?.record(originals, []);
  const outcomes: DeleteOutcome[] = [];
  let warning: ErrorInfo | undefined;
  let failure: ErrorInfo | undefined;
  async function remove(original: Uint8Array): Promise<DeleteOutcome> {
    try {
      return await deleteDocument(collection, decode(original));
    } catch (error) {
      if (!isUnconfirmed(error)) throw error;
      const [kept] = await readBack(collection, [original], error);
      if (kept) throw checkedOutcome(error, 'the document was not deleted');
      warning = warningFor(error);
      return 'deleted';
    }
  }
  try {
    for (const original of originals) {
      if (signal.aborted) break;
      progress(outcomes.push(await remove(original)));
    }
  } catch (error) {
    failure = describeError(error);
  }
  const unsure = failure?.code === 'outcome-unknown' ? outcomes.length : -1;
  const gone = originals.filter((_, index) => outcomes[index] === 'deleted' || index === unsure);
  if (gone.length < originals.length) await batch?.record(gone, []).catch(ignore);
  return { outcomes, warning, failure };
}

import type { Collection, Document } from 'mongodb';
import { type BsonDocument, decode, encode, type Path } from '../../../core/bson';
import { mergeEdits, planSave } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { toDriver } from '../driver-values';
import { acknowledged } from './acknowledged';
import { findCurrent, shardKeyOf } from './address';
import { buildGuard, guardHolds, WHOLE_DOCUMENT } from './guard';

export type SaveResult =
  | { status: 'unchanged' }
  /** The two differ by this edit alone, so undoing it cannot undo someone else's. */
  | { status: 'saved'; before: Uint8Array; document: Uint8Array }
  | { status: 'conflict'; theirs: Uint8Array }
  | { status: 'deleted' };

type Guarded =
  | { status: 'written'; before: Uint8Array; current: BsonDocument }
  | { status: 'conflict'; theirs: Uint8Array }
  | { status: 'deleted' };

/** A guard can fail for a change that is gone again by the next read. */
const ATTEMPTS = 3;

/** Runs `write` with a guard filter. It answers whether the filter matched. */
async function writeGuarded(
  collection: Collection,
  original: BsonDocument,
  paths: readonly Path[],
  write: (filter: Document) => Promise<boolean>,
): Promise<Guarded> {
  const shardKey = await shardKeyOf(collection);
  for (let attempt = 0; ; attempt++) {
    const before = await findCurrent(collection, original, shardKey);
    if (!before) return { status: 'deleted' };
    const current = decode(before);
    if (attempt === ATTEMPTS || !guardHolds(original, current, paths)) {
      return { status: 'conflict', theirs: before };
    }
    const filter = await buildGuard(collection, original, paths, shardKey);
    if (filter && (await write(filter))) return { status: 'written', before, current };
  }
}

export async function saveDocument(
  collection: Collection,
  original: BsonDocument,
  edited: BsonDocument,
): Promise<SaveResult> {
  const plan = planSave(original, edited);
  if (plan.kind === 'unchanged') return { status: 'unchanged' };
  if (plan.kind === 'refused')
    throw new DocentError('save-refused', plan.reason, 'Nothing was written.');
  // The driver looks for operators among an object's own keys, which a Map does not have.
  const operatorsOf = ({ fields }: BsonDocument): Document =>
    Object.fromEntries(fields.map(({ name, value }) => [name, toDriver(value)]));
  const update =
    plan.kind === 'operators'
      ? operatorsOf(plan.update)
      : plan.update.items.flatMap((stage) =>
          stage.type === 'document' ? [operatorsOf(stage)] : [],
        );
  const paths = plan.kind === 'operators' ? plan.guards : WHOLE_DOCUMENT;
  const result = await writeGuarded(collection, original, paths, async (filter) => {
    const { matchedCount } = await collection.updateOne(filter, update, acknowledged(collection));
    return matchedCount > 0;
  });
  if (result.status !== 'written') return result;
  const saved =
    plan.kind === 'replace' ? edited : mergeEdits(original, edited, result.current).merged;
  return { status: 'saved', before: result.before, document: encode(saved) };
}

/** Deletes the document only if it is still exactly what the user saw. */
export async function deleteDocument(
  collection: Collection,
  original: BsonDocument,
): Promise<'deleted' | 'missing' | 'conflict'> {
  const { status } = await writeGuarded(collection, original, WHOLE_DOCUMENT, async (filter) => {
    const { deletedCount } = await collection.deleteOne(filter, acknowledged(collection));
    return deletedCount > 0;
  });
  return ({ written: 'deleted', deleted: 'missing', conflict: 'conflict' } as const)[status];
}

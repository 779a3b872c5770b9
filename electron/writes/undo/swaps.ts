/**
 * A restore or a sync deletes documents that swap a unique value, and inserts them again. If one has
 * been edited since, it keeps another's old value. The undo would delete that other and then fail to
 * insert it, so it leaves all swapped documents of the collection alone.
 */
import { createHash } from 'node:crypto';
import type { LeftDocument, UndoEntry } from '../../../core/contract';
import type { RecordedStep } from '../../storage/journal';
import { identify, keyDocument, StoredDocuments } from '../engine/identity';
import { collectionKey } from './collections';
import type { UndoWalk } from './walk';

export const SWAPPING_KINDS: readonly UndoEntry['kind'][] = [
  'restore',
  'copy-database',
  'sync',
  'sync-database',
];
const READ_AT_ONCE = 1000;
const HELD = 'It swapped a unique value, and a document of the swap has been changed since.';

export const digestDocument = (bytes: Uint8Array): string =>
  createHash('sha1').update(bytes).digest('base64');

interface SwappedDocument {
  readonly inserted: Uint8Array;
  /** The digests of every version that the write has recorded. */
  readonly versions: readonly string[];
}

/** The documents that these steps of one collection deleted and then inserted. */
async function findSwapped(steps: readonly RecordedStep[]): Promise<SwappedDocument[]> {
  const deleted = new Map<string, string[]>();
  const swapped = new Map<string, SwappedDocument>();
  for (const step of steps) {
    if (!step.onlyDeletes && deleted.size === 0) continue;
    for (const change of await step.changes()) {
      if (change.kind === 'update') continue;
      const bytes = change.kind === 'insert' ? change.after : change.before;
      const identity = identify(bytes, step.collection.shardKey);
      const versions = deleted.get(identity) ?? (change.kind === 'delete' ? [] : undefined);
      if (!versions) continue;
      versions.push(digestDocument(bytes));
      deleted.set(identity, versions);
      if (change.kind === 'insert') swapped.set(identity, { inserted: bytes, versions });
    }
  }
  return [...swapped.values()];
}

/** Only reads. Takes the documents out of the walk, and gives them for the list of those that are left. */
export async function holdEditedSwaps(
  { kind }: UndoEntry,
  walk: UndoWalk,
): Promise<LeftDocument[]> {
  if (!SWAPPING_KINDS.includes(kind)) return [];
  const steps = walk.steps.toSorted((a, b) => a.number - b.number);
  const deleting = steps.filter(({ onlyDeletes }) => onlyDeletes);
  const collections = new Map(
    deleting.map(({ collection }) => [collectionKey(collection), collection]),
  );
  const left: LeftDocument[] = [];
  for (const [key, collection] of collections) {
    const swapped = await findSwapped(
      steps.filter((step) => collectionKey(step.collection) === key),
    );
    const present: { inserted: Uint8Array; isEdited: boolean }[] = [];
    for (let at = 0; at < swapped.length; at += READ_AT_ONCE) {
      const some = swapped.slice(at, at + READ_AT_ONCE);
      const target = await walk.finder.require(collection);
      const stored = await StoredDocuments.read(
        target,
        some.map(({ inserted }) => inserted),
      );
      for (const { inserted, versions } of some) {
        const now = stored.get(inserted);
        if (now) present.push({ inserted, isEdited: !versions.includes(digestDocument(now)) });
      }
    }
    if (!present.some(({ isEdited }) => isEdited)) continue;
    for (const { inserted, isEdited } of present) {
      walk.passOver(collection, inserted);
      const why = isEdited
        ? ({ reason: 'changed' } as const)
        : ({ reason: 'refused', message: HELD } as const);
      left.push({ key: keyDocument(inserted), ...why });
    }
  }
  return left;
}

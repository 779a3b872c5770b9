/**
 * A restore or a sync deletes documents that swap a unique value, and inserts them again. If one has
 * been edited since, it keeps another's old value. The undo would delete that other and then fail to
 * insert it, so it leaves all swapped documents of the collection as the write left them.
 */
import { createHash } from 'node:crypto';
import type { LeftDocument, UndoEntry } from '../../../core/contract';
import type { RecordedStep, UndoRecord } from '../../storage/journal';
import { applyChanges } from '../engine/apply';
import {
  identify,
  keyDocument,
  type RawDocuments,
  StoredDocuments,
  sameBytes,
} from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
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
const MISSING =
  'It swapped a unique value, and is deleted now, since another document has taken a value of the swap. Free that value, and undo again.';

export const digestDocument = (bytes: Uint8Array): string =>
  createHash('sha1').update(bytes).digest('base64');

interface SwappedDocument {
  readonly inserted: Uint8Array;
  /** The digests of every version that the write has recorded. */
  readonly versions: readonly string[];
  /** The numbers of the steps that recorded them. */
  readonly steps: readonly number[];
}

/** The documents that these steps of one collection deleted and then inserted. */
async function findSwapped(steps: readonly RecordedStep[]): Promise<SwappedDocument[]> {
  const deleted = new Map<string, { versions: string[]; steps: number[] }>();
  const swapped = new Map<string, SwappedDocument>();
  for (const step of steps) {
    if (!step.onlyDeletes && deleted.size === 0) continue;
    for (const change of await step.changes()) {
      if (change.kind === 'update') continue;
      const bytes = change.kind === 'insert' ? change.after : change.before;
      const identity = identify(bytes, step.collection.shardKey);
      const history =
        deleted.get(identity) ??
        (change.kind === 'delete' ? { versions: [], steps: [] } : undefined);
      if (!history) continue;
      history.versions.push(digestDocument(bytes));
      history.steps.push(step.number);
      deleted.set(identity, history);
      if (change.kind === 'insert') swapped.set(identity, { inserted: bytes, ...history });
    }
  }
  return [...swapped.values()];
}

/** What is stored under the identity of each. */
async function readEach(
  target: WriteTarget,
  documents: RawDocuments,
): Promise<(Uint8Array | undefined)[]> {
  const found: (Uint8Array | undefined)[] = [];
  for (let at = 0; at < documents.length; at += READ_AT_ONCE) {
    const some = documents.slice(at, at + READ_AT_ONCE);
    const stored = await StoredDocuments.read(target, some);
    found.push(...some.map((document) => stored.get(document)));
  }
  return found;
}

const isForeign = ({ versions }: SwappedDocument, stored: Uint8Array): boolean =>
  !versions.includes(digestDocument(stored));

const heldDocument = (document: Uint8Array, message = HELD): LeftDocument => ({
  key: keyDocument(document),
  reason: 'refused',
  message,
});

/** The swapped documents of one collection, which the undo is about to take back. */
export interface OpenSwap {
  readonly target: WriteTarget;
  /** `found` is what was stored before the undo. */
  readonly documents: readonly (SwappedDocument & { readonly found: Uint8Array })[];
}

/** Only reads. Takes the swaps that have an edited document out of the walk, and lists them as left. */
export async function holdEditedSwaps(
  { kind }: UndoEntry,
  walk: UndoWalk,
): Promise<{ left: LeftDocument[]; open: OpenSwap[] }> {
  const left: LeftDocument[] = [];
  const open: OpenSwap[] = [];
  if (!SWAPPING_KINDS.includes(kind)) return { left, open };
  const steps = walk.steps.toSorted((a, b) => a.number - b.number);
  const deleting = steps.filter(({ onlyDeletes }) => onlyDeletes);
  const collections = new Map(
    deleting.map(({ collection }) => [collectionKey(collection), collection]),
  );
  for (const [key, collection] of collections) {
    const swapped = await findSwapped(
      steps.filter((step) => collectionKey(step.collection) === key),
    );
    if (swapped.length === 0) continue;
    const target = await walk.finder.require(collection);
    const stored = await readEach(
      target,
      swapped.map(({ inserted }) => inserted),
    );
    const documents = swapped.flatMap((one, at) => {
      const found = stored[at];
      return found ? { ...one, found } : [];
    });
    if (!documents.some((one) => isForeign(one, one.found))) {
      open.push({ target, documents });
      continue;
    }
    for (const one of documents) {
      walk.passOver(collection, one.found);
      left.push(
        isForeign(one, one.found)
          ? { key: keyDocument(one.found), reason: 'changed' }
          : heldDocument(one.found),
      );
    }
  }
  return { left, open };
}

export interface MendedSwap {
  /** Old versions that the undo had inserted, and that are gone again. */
  readonly withdrawn: LeftDocument[];
  /** How many of the undo's deletes were taken back. */
  readonly putBack: number;
}

/**
 * An edit that comes during the undo can leave a document deleted with no way to insert its old
 * version. The whole swap then goes back to how the undo found it.
 */
export async function mendBrokenSwap(
  write: Write,
  { marks }: UndoRecord,
  { target, documents }: OpenSwap,
): Promise<MendedSwap> {
  const stored = await readEach(
    target,
    documents.map(({ found }) => found),
  );
  if (!stored.includes(undefined)) return { withdrawn: [], putBack: 0 };
  // Before anything is deleted, so that another undo brings back whatever an interruption leaves out.
  for (const step of new Set(documents.flatMap(({ steps }) => steps))) await marks.withdraw(step);
  const states = documents.map((one, at) => ({ one, now: stored[at] }));
  const restored = states.flatMap(({ one, now }) =>
    now && !sameBytes(now, one.found) && !isForeign(one, now) ? { one, now } : [],
  );
  const deletes = restored.map(({ now }) => ({ kind: 'delete', before: now }) as const);
  const deleted = await applyChanges(write, target, deletes);
  const gone = restored.filter((_, at) => deleted.results[at]?.status === 'written');
  const inserts = [...gone, ...states.filter(({ now }) => !now)].map(
    ({ one }) => ({ kind: 'insert', after: one.found }) as const,
  );
  const inserted = await applyChanges(write, target, inserts, { bypassValidation: 'if-allowed' });
  if (deleted.error ?? inserted.error) throw deleted.error ?? inserted.error;
  return {
    withdrawn: gone.map(({ now }, at) =>
      heldDocument(now, inserted.results[at]?.status === 'written' ? HELD : MISSING),
    ),
    putBack: inserted.results.filter(({ status }) => status === 'written').length,
  };
}

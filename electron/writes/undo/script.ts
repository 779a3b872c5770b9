/**
 * What the undo of a script needs beyond that of one command. A script can change a document many
 * times, and can drop, create and rename collections between its writes.
 */
import type { LeftDocument } from '../../../core/contract';
import type {
  RecordedChange,
  RecordedCollection,
  RecordedStep,
  UndoRecord,
} from '../../storage/journal';
import { identify, keyDocument } from '../engine/identity';
import { collectionKey, namespaceText } from './collections';
import { type ExaminedChanges, lacksId, latestVersion } from './examine';
import { ACTION_MARKS } from './structure';

/** No step has this number. Each undo adds one mark to it as it begins, and one as it ends. */
const UNDO_RUNS = 2 ** 32;

export interface WritePart extends UndoRecord {
  /** A later part has to be undone before its collections are as this part left them. */
  readonly mustWait: boolean;
}

/** Every name and UUID by which a step touches a collection. */
function namesTouched({ collection, action }: RecordedStep): string[] {
  const names = [collectionKey(collection), namespaceText(collection)];
  if (action?.type === 'rename') names.push(namespaceText({ ...collection, name: action.to }));
  return names;
}

/** The collections and databases in which the script made writes without undo. */
export function listUnrecorded({ steps }: UndoRecord): string[] {
  const places = steps
    .filter(({ isUnrecorded }) => isUnrecorded)
    .map(({ collection }) => (collection.name ? namespaceText(collection) : collection.database));
  return [...new Set(places)];
}

/** The parts that are undone one after another, the last first. Any other write is one part. */
export function splitIntoParts(record: UndoRecord): WritePart[] {
  const parts = new Map<number | undefined, RecordedStep[]>();
  const removed = new Set<string>();
  for (const step of record.steps) {
    const { action, collection, number, part } = step;
    if (action?.type === 'create') {
      const isRemoved = record.marks.inStep(number).has(ACTION_MARKS.finished);
      removed[isRemoved ? 'add' : 'delete'](collectionKey(collection));
    }
    if (action?.type === 'replace' && removed.has(collectionKey(collection)))
      removed.add(action.by);
    // An earlier undo has emptied and removed that collection, so nothing is left to do there.
    if (removed.has(collectionKey(collection))) continue;
    if (!parts.has(part)) parts.set(part, []);
    parts.get(part)?.push(step);
  }
  const altered = new Set<string>();
  return [...parts.values()].reverse().map((steps) => {
    const mustWait = steps.some((step) => namesTouched(step).some((name) => altered.has(name)));
    for (const name of steps.filter(({ action }) => action).flatMap(namesTouched))
      altered.add(name);
    return { ...record, steps, mustWait };
  });
}

/**
 * Stops the undo of a document at the first change that someone else has interfered with. Its bytes
 * could otherwise match an earlier change by chance, and the other client's write would be lost.
 */
export class RevisitedDocuments {
  /** Maps the collection that an `$out` made to the one that it replaced. */
  readonly #replaced = new Map<string, string>();
  readonly #left = new Set<string>();
  /** Found in an older version, although no undo has put them there. */
  readonly #suspect = new Set<string>();
  readonly #runMarks: number;

  constructor(private readonly record: UndoRecord) {
    this.#runMarks = record.marks.inStep(UNDO_RUNS).size;
    for (const { action, collection } of record.steps) {
      if (action?.type === 'replace') this.#replaced.set(action.by, this.#origin(collection));
    }
  }

  #origin(collection: RecordedCollection): string {
    return this.#replaced.get(collectionKey(collection)) ?? collectionKey(collection);
  }

  /** The same for one document in every step. */
  identify({ collection }: RecordedStep, document: Uint8Array): string {
    return `${this.#origin(collection)} ${identify(document, collection.shardKey)}`;
  }

  #key(step: RecordedStep, change: RecordedChange): string {
    return lacksId(change) ? '' : this.identify(step, latestVersion(change));
  }

  /** An undo that was cut off may have restored documents without marking them. */
  get #wasCutOff(): boolean {
    return this.#runMarks % 2 === 1;
  }

  async markRun(work: () => Promise<void>): Promise<void> {
    if (!this.#wasCutOff) await this.record.marks.add(UNDO_RUNS, [this.#runMarks]);
    await work();
    await this.record.marks.add(UNDO_RUNS, [this.#runMarks | 1]);
  }

  leave(step: RecordedStep, change: RecordedChange): void {
    if (!lacksId(change)) this.#left.add(this.#key(step, change));
  }

  /** Runs `examine` on the changes whose documents have not been left already. */
  async sift(
    step: RecordedStep,
    changes: readonly RecordedChange[],
    examine: (changes: readonly RecordedChange[]) => Promise<ExaminedChanges>,
  ): Promise<ExaminedChanges> {
    const left: LeftDocument[] = [];
    const open = changes.filter((change) => {
      const key = this.#key(step, change);
      if (this.#suspect.delete(key)) {
        this.#left.add(key);
        left.push({ key: keyDocument(latestVersion(change)), reason: 'changed' });
      }
      return !this.#left.has(key);
    });
    const examined = await examine(open);
    const settled = new Set([...examined.already, ...examined.due.map(({ recorded }) => recorded)]);
    for (const change of open) if (!settled.has(change)) this.leave(step, change);
    const already = examined.already.filter((change) => {
      const isSuspect = change.fate === 'written' && !this.#wasCutOff;
      if (isSuspect) this.#suspect.add(this.#key(step, change));
      return !isSuspect;
    });
    return { due: examined.due, already, left: [...left, ...examined.left] };
  }
}

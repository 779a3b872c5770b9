/** Goes through a recorded write in the order in which it has to be taken back. */
import type { MongoClient } from 'mongodb';
import type { Target, UndoEntry } from '../../../core/contract';
import { reportedElsewhere } from '../../../core/errors';
import { decodeCommand, type WriteCommand } from '../../../core/writes';
import { withoutBucketsPrefix } from '../../reads/time-series';
import type {
  RecordedChange,
  RecordedCollection,
  RecordedStep,
  UndoRecord,
} from '../../storage/journal';
import { resultComputer } from '../bulk/compute-result';
import { identify, StoredDocuments } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import type { StartScratchServer } from '../preview/copies';
import { CollectionFinder, collectionKey, namespaceText } from './collections';
import { lacksId, latestVersion } from './examine';
import { planStructure, type StructureReversal } from './structure';

const CHUNK = 1000;
const SPANNING_COLLECTIONS: readonly UndoEntry['kind'][] = [
  'drop-database',
  'upload',
  'delete-file',
  'script',
  'restore',
  'copy-database',
  'sync-database',
];
const GROUP_BYTES = 8 * 1024 * 1024;

export interface UndoSource {
  readonly client: MongoClient;
  readonly record: UndoRecord;
  readonly scratch: StartScratchServer;
  readonly signal: AbortSignal;
}

/** Changes of one step that are examined together. */
export interface UndoChunk {
  readonly step: RecordedStep;
  readonly changes: readonly RecordedChange[];
  readonly command: WriteCommand | undefined;
}

/** Chunks of one collection that name no document twice. */
export type UndoGroup = readonly [UndoChunk, ...UndoChunk[]];

/**
 * Backwards, so that each value of a unique index is free again before it is needed. Deleted
 * documents cannot be in each other's way, so they go back in their old order.
 */
function inUndoOrder(steps: readonly RecordedStep[]): RecordedStep[] {
  const groups: RecordedStep[][] = [];
  for (const step of steps) {
    const last = groups.at(-1)?.at(-1);
    const joins =
      last?.onlyDeletes &&
      step.onlyDeletes &&
      collectionKey(last.collection) === collectionKey(step.collection);
    if (joins) groups.at(-1)?.push(step);
    else groups.push([step]);
  }
  return groups.reverse().flat();
}

const lacksResult = ({ kind, fate, after }: RecordedChange): boolean =>
  kind === 'update' && fate === 'written' && !after;

/** A long update does not record the results that follow from its command. */
function withComputedResults(changes: RecordedChange[], command: WriteCommand): RecordedChange[] {
  const computer = changes.some(lacksResult) ? resultComputer(command) : undefined;
  if (!computer) return changes;
  return changes.map((change) => {
    const { kind, before, fate, index } = change;
    const after = kind === 'update' && lacksResult(change) && computer.result(before);
    return after ? { kind, before, after, fate, index, isComputed: true } : change;
  });
}

const placeInWalk = (collection: RecordedCollection, document: Uint8Array): string =>
  `${collectionKey(collection)} ${identify(document, collection.shardKey)}`;

export class UndoWalk {
  readonly #passedOver = new Set<string>();

  private constructor(
    private readonly source: UndoSource,
    readonly finder: CollectionFinder,
    readonly structure: readonly StructureReversal[],
    readonly steps: readonly RecordedStep[],
  ) {}

  /**
   * Only reads. Throws if a collection is gone or is another one, before anything is undone. With
   * `isForeseen` it checks nothing, and serves only for a plan.
   */
  static async start(source: UndoSource, isForeseen = false): Promise<UndoWalk> {
    const { client, record } = source;
    const finder = new CollectionFinder(client, record);
    const structure = await planStructure(record, finder, isForeseen);
    const contents = new Set(structure.flatMap((reversal) => reversal.contents ?? []));
    const created = new Set(
      record.steps.flatMap(({ action, collection }) =>
        action?.type === 'create' ? namespaceText(collection) : [],
      ),
    );
    // Of a collection that the write created and that is gone again, nothing is left to take back.
    const isGone = async (collection: RecordedCollection): Promise<boolean> =>
      !isForeseen &&
      created.has(namespaceText({ ...collection, name: withoutBucketsPrefix(collection.name) })) &&
      !(await finder.find(collection));
    const steps: RecordedStep[] = [];
    for (const step of record.steps) {
      if (step.action) continue;
      if (step.source === 'contents') {
        if (contents.has(collectionKey(step.collection))) steps.push(step);
      } else if ((await step.fates()).some((fate) => fate !== 'unwritten')) {
        if (await isGone(step.collection)) continue;
        if (!isForeseen) await finder.require(step.collection);
        steps.push(step);
      }
    }
    return new UndoWalk(source, finder, structure, inUndoOrder(steps));
  }

  /** The entry's target, under the name that it has now. */
  async currentTarget({ kind, target }: UndoEntry): Promise<Target> {
    const step = this.source.record.steps.findLast(({ action }) => action?.type !== 'stage');
    const namesOne = !SPANNING_COLLECTIONS.includes(kind);
    const found = namesOne && step && (await this.finder.find(step.collection));
    return found ? { ...target, collection: found.collection.collectionName } : target;
  }

  /** Whether the undo creates this collection again. What an earlier undo put there is then gone. */
  willCreate(collection: RecordedCollection): boolean {
    const key = collectionKey(collection);
    return this.structure.some(
      ({ creates, step }) => creates && collectionKey(step.collection) === key,
    );
  }

  /** Leaves out every change to the document with this identity. */
  passOver(collection: RecordedCollection, document: Uint8Array): void {
    this.#passedOver.add(placeInWalk(collection, document));
  }

  /** Chunks that are read and written together. Only the small steps of a script are joined. */
  async *groups(): AsyncGenerator<UndoGroup> {
    let group: UndoChunk[] = [];
    let bytes = 0;
    const met = new Set<string>();
    for await (const chunk of this.#chunks()) {
      const { part, source, collection } = chunk.step;
      if (part === undefined || source === 'contents') {
        yield [chunk];
        continue;
      }
      const documents = chunk.changes.filter((change) => !lacksId(change)).map(latestVersion);
      const identities = documents.map((document) => identify(document, collection.shardKey));
      const [first] = group;
      const joins =
        first &&
        collectionKey(first.step.collection) === collectionKey(collection) &&
        met.size + identities.length <= CHUNK &&
        bytes < GROUP_BYTES &&
        !identities.some((identity) => met.has(identity));
      if (first && !joins) {
        yield [first, ...group.slice(1)];
        group = [];
        bytes = 0;
        met.clear();
      }
      group.push(chunk);
      for (const identity of identities) met.add(identity);
      for (const { length } of documents) bytes += length;
    }
    const [first, ...others] = group;
    if (first) yield [first, ...others];
  }

  async *#chunks(): AsyncGenerator<UndoChunk> {
    const { record, signal } = this.source;
    for (const step of this.steps) {
      const encoded = step.command ?? record.command;
      const command = encoded && decodeCommand(encoded);
      const undone = this.willCreate(step.collection)
        ? new Set()
        : record.marks.inStep(step.number);
      let changes = (await step.changes()).filter(({ index }) => !undone.has(index));
      if (this.#passedOver.size > 0)
        changes = changes.filter(
          (one) => !this.#passedOver.has(placeInWalk(step.collection, latestVersion(one))),
        );
      // A collection's contents count as written, because the walk includes them only if their drop
      // or replacement happened.
      if (step.source === 'contents') changes = changes.map((one) => ({ ...one, fate: 'written' }));
      if (command && step.source === 'command') changes = withComputedResults(changes, command);
      if (!step.onlyDeletes) changes.reverse();
      for (let at = 0; at < changes.length; at += CHUNK) {
        signal.throwIfAborted();
        const part = changes.slice(at, at + CHUNK);
        yield { step, changes: part, command: step.source === 'command' ? command : undefined };
      }
    }
  }
}

export function readStoredFor(target: WriteTarget, group: UndoGroup): Promise<StoredDocuments> {
  const changes = group.flatMap((chunk) => chunk.changes).filter((change) => !lacksId(change));
  return StoredDocuments.read(target, changes.map(latestVersion));
}

export interface GroupToUndo {
  readonly group: UndoGroup;
  readonly target: WriteTarget;
  /** Its stored documents, if they were read while the group before was written, or are presumed. */
  readonly early?: StoredDocuments;
  readonly isPresumed?: boolean;
}

/** A transaction reads the documents itself, and leaves those that are not as the write left them. */
function presumeStored(target: WriteTarget, [{ changes }]: UndoGroup): StoredDocuments | undefined {
  const isCertain = changes.every(
    ({ kind, fate, after }) => kind === 'update' && fate === 'written' && after,
  );
  return isCertain && target.takesTransactions && !target.mayBeSharded
    ? new StoredDocuments(changes.map(latestVersion), [])
    : undefined;
}

/** `isAhead` only for a write that changed no document twice, so that each group stands alone. */
export async function* readGroups(walk: UndoWalk, isAhead: boolean): AsyncGenerator<GroupToUndo> {
  const groups = walk.groups();
  const readNext = async (): Promise<GroupToUndo | undefined> => {
    const { done, value: group } = await groups.next();
    if (done) return undefined;
    const target = await walk.finder.require(group[0].step.collection);
    if (!isAhead) return { group, target };
    const presumed = presumeStored(target, group);
    const early = presumed ?? (await readStoredFor(target, group));
    return { group, target, early, isPresumed: presumed !== undefined };
  };
  for (let current = await readNext(); current; ) {
    const next = isAhead ? readNext() : undefined;
    next?.catch(reportedElsewhere);
    yield current;
    current = await (next ?? readNext());
  }
}

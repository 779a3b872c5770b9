/** Goes through a recorded write in the order in which it has to be taken back. */
import type { MongoClient } from 'mongodb';
import type { Target, UndoEntry } from '../../../core/contract';
import { decodeCommand, type WriteCommand } from '../../../core/writes';
import type {
  RecordedChange,
  RecordedCollection,
  RecordedStep,
  UndoRecord,
} from '../../storage/journal';
import { StoredDocuments } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import type { StartScratchServer } from '../preview/copies';
import { CollectionFinder, collectionKey } from './collections';
import { lacksId, latestVersion } from './examine';
import { planStructure, type StructureReversal } from './structure';

const CHUNK = 1000;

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

export class UndoWalk {
  private constructor(
    private readonly source: UndoSource,
    readonly finder: CollectionFinder,
    readonly structure: readonly StructureReversal[],
    readonly steps: readonly RecordedStep[],
  ) {}

  /** Only reads. Throws if a collection is gone or is another one, before anything is undone. */
  static async start(source: UndoSource): Promise<UndoWalk> {
    const { client, record } = source;
    const finder = new CollectionFinder(client, record);
    const structure = await planStructure(record, finder);
    const contents = new Set(structure.flatMap((reversal) => reversal.contents ?? []));
    const steps: RecordedStep[] = [];
    for (const step of record.steps) {
      if (step.action) continue;
      if (step.source === 'contents') {
        if (contents.has(collectionKey(step.collection))) steps.push(step);
      } else if ((await step.fates()).some((fate) => fate !== 'unwritten')) {
        await finder.require(step.collection);
        steps.push(step);
      }
    }
    return new UndoWalk(source, finder, structure, inUndoOrder(steps));
  }

  /** The entry's target, under the name that it has now. */
  async currentTarget({ kind, target }: UndoEntry): Promise<Target> {
    const step = this.source.record.steps.findLast(({ action }) => action?.type !== 'stage');
    const namesOne = !['drop-database', 'upload', 'delete-file'].includes(kind);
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

  async *chunks(): AsyncGenerator<UndoChunk> {
    const { record, signal } = this.source;
    const command = record.command && decodeCommand(record.command);
    for (const step of this.steps) {
      const undone = this.willCreate(step.collection)
        ? new Set()
        : record.marks.inStep(step.number);
      let changes = (await step.changes()).filter(({ index }) => !undone.has(index));
      // A collection's contents count as written, because the walk includes them only if their drop
      // or replacement happened.
      if (step.source === 'contents') changes = changes.map((one) => ({ ...one, fate: 'written' }));
      if (!step.onlyDeletes) changes.reverse();
      for (let at = 0; at < changes.length; at += CHUNK) {
        signal.throwIfAborted();
        const part = changes.slice(at, at + CHUNK);
        yield { step, changes: part, command: step.source === 'command' ? command : undefined };
      }
    }
  }
}

export const readStoredFor = (
  target: WriteTarget,
  { changes }: UndoChunk,
): Promise<StoredDocuments> =>
  StoredDocuments.read(target, changes.filter((change) => !lacksId(change)).map(latestVersion));

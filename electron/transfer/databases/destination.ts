/** The writes that a restore, a copy of a database and a sync have in common. */

import type { Collection, Db } from 'mongodb';
import { documentFromFields, getField } from '../../../core/bson';
import type { SyncOutcome, UnwrittenDocument } from '../../../core/contract';
import { DocentError, isCancellation } from '../../../core/errors';
import type { StructureDifference } from '../../../core/transfer';
import { describeError } from '../../connections/errors';
import { missingRights } from '../../connections/rights';
import { listIndexSpecifications } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import type { CollectionStructure } from '../../reads/structure';
import { bucketCollection } from '../../reads/time-series';
import type { JournalSlot } from '../../storage/journal';
import { lookupDocument } from '../../writes/engine/changes';
import { describeEnding } from '../../writes/engine/failures';
import { printKey } from '../../writes/engine/identity';
import { WriteTarget } from '../../writes/engine/target';
import { Write } from '../../writes/engine/write';
import { weakerPromises } from '../../writes/limits';
import { Reconciler } from '../../writes/reconcile';
import { createRecorded, createRecordedIndex, redefineView } from '../../writes/structure/align';
import { dropIndex, setValidation } from '../../writes/structure/alter';
import { findStructureDifferences, viewDefinition } from '../../writes/structure/differences';
import { rebuildableIndex } from '../../writes/structure/indexes';
import { dumpType } from '../formats/bson/metadata';
import { creationOptions } from '../load/structure';
import { reasonFor } from '../load/writer';
import { type JobContext, progressMeter } from '../meter';
import { weigherFor } from './source';

const MOST_LISTED = 200;
const UNWRITTEN = {
  stale: 'Someone else has changed or deleted it in the meantime.',
  unknown: 'The server did not confirm whether it was written.',
};

/** A collection that is about to get the documents, and perhaps the structure, of another. */
export interface Destination {
  readonly target: WriteTarget;
  /** Undefined if it does not exist. */
  readonly present: CollectionStructure | undefined;
  readonly wanted: CollectionStructure;
  /** What is wanted is on the left. */
  readonly differences: readonly StructureDifference[];
}

export async function examineDestination(
  db: Db,
  name: string,
  wanted: CollectionStructure,
): Promise<Destination> {
  const target = await WriteTarget.open(db.collection(name));
  const { kind, options, uuid } = target.description;
  const indexes =
    kind === 'view' || kind === 'missing' ? [] : await listIndexSpecifications(target.collection);
  const present = kind === 'missing' ? undefined : { options, indexes: indexes ?? [], uuid };
  const differences = findStructureDifferences(wanted, present ?? { ...wanted, indexes: [] });
  return { target, present, wanted, differences };
}

/** Where the documents of the destination are stored. */
export const storedCollection = ({ target, wanted }: Destination): Collection =>
  dumpType(wanted) === 'timeseries' ? bucketCollection(target.collection) : target.collection;

/** The server deletes by such an index in its own time, so those documents are in no journal. */
export function describeExpiry({ differences, target }: Destination): string | undefined {
  const expiring = differences.find(
    ({ about, left }) => about === 'index' && left && getField(left, 'expireAfterSeconds'),
  );
  return (
    expiring &&
    `The index ${expiring.name} makes the server delete old documents of ${target.collection.collectionName}, and undo cannot bring those back.`
  );
}

/** Each change here is guarded by its stored bytes, as a delete is and a bulk update is not. */
export const describeWeakness = ({ target }: Destination): string | undefined =>
  weakerPromises(target, 'delete');

/** The role readWrite lacks this right, and the server would refuse only after indexes were dropped. */
export async function requireRightToChangeRules(
  destinations: readonly Destination[],
  otherWay: string,
): Promise<void> {
  for (const { target, present, differences } of destinations) {
    const changesRules =
      present && differences.some(({ about }) => about === 'validator' || about === 'view');
    if (changesRules && (await missingRights(target.collection, ['collMod'])).length > 0)
      throw new DocentError(
        'not-allowed',
        `This user may not change the validator or the view of ${target.collection.namespace}, so nothing was written.`,
        `That takes the role dbAdmin. ${otherWay}`,
      );
  }
}

/** Which of the differences in structure are written. */
export type Alignment = 'none' | 'missing-indexes' | 'all';

/** A destination that is open for its documents. */
export interface OpenDestination {
  readonly stored: WriteTarget;
  readonly reconciler: Reconciler;
  /** Settles the last changes, and then builds the indexes, which is faster than the other way round. */
  finish(): Promise<void>;
}

/** One user action on any number of collections. It counts what was written. */
export class DatabaseWrite {
  readonly counts = { inserted: 0, updated: 0, deleted: 0, unwrittenCount: 0, actions: 0 };
  readonly notes: string[] = [];
  readonly #unwritten: UnwrittenDocument[] = [];
  readonly #report: ReturnType<typeof progressMeter>;

  private constructor(
    private readonly write: Write,
    private readonly context: JobContext,
    private readonly expected: number | undefined,
  ) {
    this.#report = progressMeter(context);
  }

  /** An error or a Stop still gives an outcome, which says how far the work came. */
  static run(
    { slot, expected }: { readonly slot?: JournalSlot; readonly expected?: number },
    context: JobContext,
    work: (writing: DatabaseWrite) => Promise<void>,
  ): Promise<SyncOutcome> {
    const { signal } = context;
    return Write.run({ signal, slot }, async (write) => {
      const writing = new DatabaseWrite(write, context, expected);
      const ending = await work(writing).then(
        () => ({}),
        (error: unknown) => describeEnding(error, signal),
      );
      const { counts, notes } = writing;
      return { ...counts, unwritten: writing.#unwritten, notes, warning: write.warning, ...ending };
    });
  }

  /** Creates the collection if it is missing, and otherwise clears the way for its new documents. */
  async open(destination: Destination, alignment: Alignment): Promise<OpenDestination> {
    const { write, counts } = this;
    const { present, wanted, differences } = destination;
    let { target } = destination;
    write.signal.throwIfAborted();
    if (!present) {
      const fields = [...viewDefinition(wanted.options).fields, ...creationOptions(wanted).fields];
      target = await createRecorded(write, target.collection, documentFromFields(fields));
      counts.actions++;
    }
    for (const { about, name = '', right } of alignment === 'all' ? differences : []) {
      if (about === 'validator') await setValidation(write, target, wanted.options);
      else if (about === 'view') await redefineView(write, target, wanted.options);
      else if (about === 'index' && right) await dropIndex(write, target, name);
      else continue;
      counts.actions++;
    }
    const toBuild = differences
      .filter(
        ({ about, left, right }) => about === 'index' && left && (alignment === 'all' || !right),
      )
      .map(({ name }) => name);
    const collection = storedCollection(destination);
    const stored = collection === target.collection ? target : await WriteTarget.open(collection);
    const hasSameRules =
      alignment === 'all' || !differences.some(({ about }) => about === 'validator');
    const reconciler = this.#reconcile(destination, stored, hasSameRules);
    return {
      stored,
      reconciler,
      finish: async (): Promise<void> => {
        await reconciler.finish();
        if (alignment !== 'none' || !present) await this.#buildIndexes(target, wanted, toBuild);
      },
    };
  }

  #reconcile(
    { target, wanted }: Destination,
    stored: WriteTarget,
    hasSameRules: boolean,
  ): Reconciler {
    const { counts } = this;
    const collection = target.collection.collectionName;
    const weigh = weigherFor(wanted);
    // The source held these documents under the same validator, so they are older than it.
    const bypassValidation =
      hasSameRules && getField(wanted.options, 'validator') ? 'if-allowed' : false;
    return new Reconciler(
      this.write,
      stored,
      { bypassValidation },
      {
        written: (change, step): void => {
          const counted = change.kind === 'insert' ? 'inserted' : (`${change.kind}d` as const);
          counts[counted] += step * weigh(change.after ?? lookupDocument(change));
          // The bucket of a time series can be replaced by one with fewer measurements.
          if (change.before && change.after)
            counts.deleted += step * Math.max(0, weigh(change.before) - weigh(change.after));
          this.#report(
            counts.inserted + counts.updated + counts.deleted,
            this.expected,
            collection,
          );
        },
        unwritten: (change, result): void => {
          const document = lookupDocument(change);
          counts.unwrittenCount += weigh(document);
          if (this.#unwritten.length === MOST_LISTED) return;
          const reason =
            result.status === 'stale' ? UNWRITTEN.stale : (reasonFor(result) ?? UNWRITTEN.unknown);
          this.#unwritten.push({ collection, key: printKey(document).slice(0, 200), reason });
        },
      },
    );
  }

  async #buildIndexes(
    target: WriteTarget,
    { indexes }: CollectionStructure,
    names: readonly (string | undefined)[],
  ): Promise<void> {
    for (const index of indexes.filter((one) => names.includes(indexName(one)))) {
      const label = `${indexName(index)} of ${target.collection.collectionName}`;
      const message = `building the index ${label}`;
      this.write.signal.throwIfAborted();
      try {
        const specification = rebuildableIndex(index, target.description.options);
        await createRecordedIndex(this.write, target, specification, (progress) =>
          this.context.progress({ ...progress, message }),
        );
        this.counts.actions++;
      } catch (error) {
        if (isCancellation(error)) throw error;
        this.notes.push(`The index ${label} was not built. ${describeError(error).message}`);
      }
    }
  }
}

/** Where a restore, a copy or a backup takes its collections from. */

import type { Db } from 'mongodb';
import type { DocumentTotal } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { isSystemCollection } from '../../../core/transfer';
import { collectionStats } from '../../reads/catalog';
import { describeCollections, listIndexSpecifications } from '../../reads/description';
import type { CollectionStructure } from '../../reads/structure';
import { bucketCollection, countMeasurements } from '../../reads/time-series';
import { scanCollection } from '../collection-source';
import { dumpType } from '../formats/bson/metadata';

export interface SourceCollection {
  readonly name: string;
  readonly structure: CollectionStructure;
  /** Its indexes and options are not known, so those of the destination must stay. */
  readonly lacksStructure?: boolean;
  /** Why it cannot be restored, if so. */
  readonly obstacle?: string;
}

export interface SourceBatch {
  readonly name: string;
  /** For a time series, its buckets. */
  readonly documents: readonly Uint8Array[];
}

export interface DatabaseSource {
  readonly collections: readonly SourceCollection[];
  /** The batches of different collections can take turns. */
  read(wanted: readonly SourceCollection[], signal: AbortSignal): AsyncIterable<SourceBatch>;
  /** Where the size of a collection can be had without reading it. */
  measure?(collection: SourceCollection): Promise<DocumentTotal>;
}

/** How many documents the user sees in one that is stored. */
export const weigherFor = (structure: CollectionStructure): ((stored: Uint8Array) => number) =>
  dumpType(structure) === 'timeseries' ? countMeasurements : () => 1;

export function pickCollections(
  { collections }: DatabaseSource,
  names: readonly string[],
): SourceCollection[] {
  const byName = new Map(collections.map((one) => [one.name, one]));
  return [...new Set(names)].map((name) => {
    const found = byName.get(name);
    if (found) return found;
    throw new DocentError('no-such-collection', `The source has no collection named ${name}.`);
  });
}

/** The collections and views of a database, with their options and indexes. */
export async function readCollections(
  db: Db,
  names?: readonly string[],
): Promise<SourceCollection[]> {
  const unreadable = (what: string): DocentError =>
    new DocentError(
      'not-allowed',
      `This user may not list the ${what}.`,
      'Ask for a role such as read.',
    );
  const described = await describeCollections(db);
  if (!described) throw unreadable(`collections of ${db.databaseName}`);
  const collections: SourceCollection[] = [];
  for (const { name, kind, options, uuid } of described) {
    if (isSystemCollection(name) || (names && !names.includes(name))) continue;
    const indexes = kind === 'view' ? [] : await listIndexSpecifications(db.collection(name));
    if (!indexes) throw unreadable(`indexes of ${name}`);
    collections.push({ name, structure: { options, indexes, uuid } });
  }
  return collections.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function openLiveSource(db: Db, names: readonly string[]): Promise<DatabaseSource> {
  return {
    collections: await readCollections(db, names),
    async *read(wanted, signal): AsyncGenerator<SourceBatch> {
      for (const { name, structure } of wanted) {
        const type = dumpType(structure);
        if (type === 'view') continue;
        const collection = db.collection(name);
        const stored = type === 'timeseries' ? bucketCollection(collection) : collection;
        for await (const documents of scanCollection(stored, signal)) yield { name, documents };
      }
    },
    async measure({ name, structure }): Promise<DocumentTotal> {
      if (dumpType(structure) === 'view') return { count: 0, bytes: 0 };
      const { documents, dataBytes } = await collectionStats(db.collection(name));
      return { count: documents, bytes: dataBytes };
    },
  };
}

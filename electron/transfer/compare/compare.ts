import { mkdir } from 'node:fs/promises';
import type { Collection, Db } from 'mongodb';
import {
  bsonDocument,
  bsonInt32,
  doc,
  encode,
  getField,
  rawDocument,
  rawGet,
  splitPath,
} from '../../../core/bson';
import type {
  ComparedPair,
  CompareInput,
  DifferencePage,
  ListedDifference,
  RequestInput,
} from '../../../core/contract';
import { DEFAULT_DISPLAY, previewRaw } from '../../../core/display';
import { DocentError } from '../../../core/errors';
import type { ComparedSide } from '../../../core/transfer';
import type { CollectionStructure } from '../../reads/structure';
import { findStructureDifferences } from '../../writes/structure/differences';
import { type DocumentBatches, readSource } from '../collection-source';
import { readCollections } from '../databases/source';
import { dumpType } from '../formats/bson/metadata';
import { type JobContext, progressMeter } from '../meter';
import { DifferenceFiles } from './difference-files';
import { IgnoredFields } from './ignored-fields';
import { Pairing } from './pairing';

const PAGE = { count: 100, bytes: 4 * 1024 * 1024 };
const EMPTY_FILTER_BYTES = 5;

/** A pair, with what a sync has to know of it later. */
export interface RecordedPair extends ComparedPair {
  readonly structures: Partial<Record<ComparedSide, CollectionStructure>>;
}

/** All that stays of a comparison until it is closed. */
export interface RecordedComparison extends CompareInput {
  readonly folder: string;
  readonly pairs: readonly RecordedPair[];
}

type Databases = Readonly<Record<ComparedSide, Db>>;
type ListedPair = Pick<RecordedPair, 'names' | 'structures'>;

async function listPairs(databases: Databases, input: CompareInput): Promise<ListedPair[]> {
  const list = async (side: ComparedSide): Promise<Map<string, CollectionStructure>> => {
    const { collection } = input[side];
    const found = await readCollections(
      databases[side],
      collection === undefined ? undefined : [collection],
    );
    // A mistyped name would look like a collection that lacks every document.
    if (found.length === 0 && collection !== undefined)
      throw new DocentError(
        'no-such-collection',
        `${input[side].database}.${collection} does not exist.`,
      );
    return new Map(found.map(({ name, structure }) => [name, structure]));
  };
  const [left, right] = [await list('left'), await list('right')];
  const [leftName, rightName] = [input.left.collection, input.right.collection];
  if ((leftName === undefined) !== (rightName === undefined))
    throw new DocentError('bad-argument', 'A collection cannot be compared with a whole database.');
  const names =
    leftName && rightName
      ? [{ left: leftName, right: rightName }]
      : [...new Set([...left.keys(), ...right.keys()])]
          .sort()
          .map((name) => ({ left: name, right: name }));
  return names.map((pair) => ({
    names: pair,
    structures: { left: left.get(pair.left), right: right.get(pair.right) },
  }));
}

export async function compare(
  databases: Databases,
  input: CompareInput & { readonly folder: string },
  context: JobContext,
): Promise<RecordedPair[]> {
  const { key, filter, folder } = input;
  const ignored = new IgnoredFields(input.ignored);
  const sort = encode(bsonDocument(key.map((field) => [field, bsonInt32(1)])));
  const hasFilter = filter.length > EMPTY_FILTER_BYTES;
  const report = progressMeter(context);
  const pairs: RecordedPair[] = [];
  let done = 0;
  await mkdir(folder, { mode: 0o700 });
  for (const { names, structures } of await listPairs(databases, input)) {
    const { left, right } = structures;
    // In a database, the documents of a view are compared already as those of its collection.
    const skipsDocuments =
      input.left.collection === undefined &&
      [left, right].some((one) => one && dumpType(one) === 'view');
    const collectionOn = (side: ComparedSide): Collection | undefined =>
      structures[side] && !skipsDocuments ? databases[side].collection(names[side]) : undefined;
    const read = (
      side: ComparedSide,
      use: (batches: DocumentBatches) => Promise<void>,
    ): Promise<void> => {
      const [collection, structure] = [collectionOn(side), structures[side]];
      if (!collection || !structure) return use([]);
      const type = dumpType(structure);
      const isCollated = type !== 'view' && getField(structure.options, 'collation') !== undefined;
      const collation = isCollated ? encode(doc({ locale: 'simple' })) : undefined;
      // Only a plain scan by _id is sure to need no sort.
      const sortsOnDisk = hasFilter || isCollated || type !== 'collection' || key.join() !== '_id';
      return readSource(
        collection,
        { query: { filter, sort, collation }, sortsOnDisk },
        context.signal,
        use,
      );
    };
    const before = done;
    const pairing = new Pairing(new DifferenceFiles(folder, pairs.length), {
      key,
      ignored,
      unfiltered: hasFilter
        ? { left: collectionOn('left'), right: collectionOn('right') }
        : undefined,
      onProgress(count): void {
        done = before + count;
        report(done, undefined, names.left);
      },
    });
    await read('left', (leftBatches) =>
      read('right', (rightBatches) => pairing.run(leftBatches, rightBatches)),
    );
    pairs.push({
      names,
      structures,
      absent: left ? (right ? undefined : 'right') : 'left',
      counts: pairing.counts,
      structure: left && right ? findStructureDifferences(left, right) : [],
    });
  }
  return pairs;
}

export async function readDifferences(
  comparison: Pick<RecordedComparison, 'folder' | 'key' | 'ignored'>,
  { pair, kind, from }: Omit<RequestInput<'compare/page'>, 'comparison'>,
): Promise<DifferencePage> {
  const ignored = new IgnoredFields(comparison.ignored);
  const keyText = (document: Uint8Array): string =>
    comparison.key
      .map((field) => {
        const value = rawGet(rawDocument(document), splitPath(field));
        const text = value ? previewRaw(value, DEFAULT_DISPLAY, 80) : `no ${field}`;
        return value?.type === 'string' ? `"${text}"` : text;
      })
      .join(', ');
  // A document by itself is shown whole, since that is what a sync would insert or delete.
  const shown = (bytes: Uint8Array | undefined): Uint8Array | undefined =>
    bytes && new Uint8Array(kind === 'different' ? ignored.takeFrom(undefined, bytes) : bytes);
  const differences: ListedDifference[] = [];
  for await (const { id, left, right } of new DifferenceFiles(comparison.folder, pair).read(
    kind,
    from,
  )) {
    if (differences.length === PAGE.count || id - from > PAGE.bytes)
      return { differences, next: id };
    const document = left ?? right;
    differences.push({
      id,
      key: document ? keyText(document) : '',
      left: shown(left),
      right: shown(right),
    });
  }
  return { differences };
}

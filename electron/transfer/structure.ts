import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Collection } from 'mongodb';
import { asDocument, asItems, asString, type BsonDocument, doc, getField } from '../../core/bson';
import { DocentError, messageOf } from '../../core/errors';
import { parseDocument, printDocument } from '../../core/syntax';
import { describeError } from '../connections/errors';
import { describeCollection, listIndexSpecifications } from '../reads/description';
import { createIndex, isBuiltWithCollection, rebuildableIndex } from '../reads/indexes';
import type { JobContext } from './meter';
import { InputFile } from './read/file';

/** What a collection is, apart from its documents. */
export interface Structure {
  readonly options: BsonDocument;
  readonly indexes: readonly BsonDocument[];
  readonly uuid?: string;
}

export async function structureOf(collection: Collection): Promise<Structure> {
  const { kind, options, uuid } = await describeCollection(collection);
  if (kind === 'view') return { options: doc({}), indexes: [] };
  return { options, indexes: (await listIndexSpecifications(collection)) ?? [], uuid };
}

/** As mongodump writes it, except that a time-series collection is dumped as its measurements. */
export function metadataText(
  { options, indexes, uuid }: Structure,
  collectionName: string,
): string {
  const metadata = doc({ options, indexes, uuid, collectionName, type: 'collection' });
  return printDocument(metadata, 'canonical', { indent: 0 });
}

export const metadataPath = (path: string): string =>
  `${path.replace(/\.bson(\.gz)?$/i, '')}.metadata.json`;

export async function metadataBeside(path: string): Promise<InputFile | undefined> {
  const plain = metadataPath(path);
  const found = [plain, `${plain}.gz`].find((candidate) => existsSync(candidate));
  return found === undefined ? undefined : InputFile.open(found);
}

export async function readMetadata(path: string): Promise<Structure | undefined> {
  const file = await metadataBeside(path);
  if (!file) return undefined;
  try {
    const metadata = parseDocument((await file.head()).bytes.toString());
    const indexes = asItems(getField(metadata, 'indexes')).flatMap(
      (index) => asDocument(index) ?? [],
    );
    return { options: asDocument(getField(metadata, 'options')) ?? doc({}), indexes };
  } catch (error) {
    const message = `${basename(file.path)} cannot be read. ${messageOf(error)}`;
    throw new DocentError('bad-metadata', message, 'Import without its indexes and options.');
  }
}

/** A file's metadata must not be able to add other arguments to the command. */
const COLLECTION_OPTIONS = new Set(
  'capped size max timeseries expireAfterSeconds clusteredIndex changeStreamPreAndPostImages storageEngine validator validationLevel validationAction indexOptionDefaults collation'.split(
    ' ',
  ),
);

export const creationOptions = ({ options }: Structure): BsonDocument => ({
  ...options,
  fields: options.fields.filter(({ name }) => COLLECTION_OPTIONS.has(name)),
});

/** After the documents, which is faster. Gives a note for each index that could not be built. */
export async function buildIndexes(
  collection: Collection,
  { indexes, options }: Structure,
  context: JobContext,
): Promise<string[]> {
  const notes: string[] = [];
  for (const index of indexes) {
    const name = asString(getField(index, 'name'));
    if (isBuiltWithCollection(index)) continue;
    const message = `building the index ${name}`;
    try {
      await createIndex(collection, rebuildableIndex(index, options), {
        signal: context.signal,
        progress: (progress) => context.progress({ ...progress, message }),
      });
    } catch (error) {
      const { code, message: reason } = describeError(error);
      if (code !== 'name-taken') notes.push(`The index ${name} was not built. ${reason}`);
    }
  }
  return notes;
}

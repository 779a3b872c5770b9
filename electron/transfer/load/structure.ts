import type { Collection } from 'mongodb';
import type { BsonDocument } from '../../../core/bson';
import { describeError } from '../../connections/errors';
import { indexName } from '../../reads/indexes';
import type { CollectionStructure } from '../../reads/structure';
import {
  createIndex,
  isBuiltWithCollection,
  rebuildableIndex,
} from '../../writes/structure/indexes';
import type { JobContext } from '../meter';

/** A file's metadata must not be able to add other arguments to the command. */
const COLLECTION_OPTIONS = new Set(
  'capped size max timeseries expireAfterSeconds clusteredIndex changeStreamPreAndPostImages storageEngine validator validationLevel validationAction indexOptionDefaults collation'.split(
    ' ',
  ),
);

export const creationOptions = ({ options }: CollectionStructure): BsonDocument => ({
  ...options,
  fields: options.fields.filter(({ name }) => COLLECTION_OPTIONS.has(name)),
});

/**
 * Builds the indexes after the documents are in, which is faster. Gives a note for each one that
 * failed.
 */
export async function buildIndexes(
  collection: Collection,
  { indexes, options }: CollectionStructure,
  context: JobContext,
): Promise<string[]> {
  const notes: string[] = [];
  for (const index of indexes) {
    const name = indexName(index);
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

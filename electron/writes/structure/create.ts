import type { Collection, CreateCollectionOptions, Db } from 'mongodb';
import type { BsonDocument } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { type DriverPipelineOptions, toDriverStages } from '../../reads/driver-options';

export async function createCollection(
  db: Db,
  name: string,
  options?: CreateCollectionOptions,
): Promise<void> {
  // From MongoDB 7 on, creating a collection that exists succeeds silently.
  if (await db.listCollections({ name }, { nameOnly: true }).hasNext()) {
    const message = `${db.databaseName}.${name} already exists.`;
    throw new DocentError('name-taken', message, 'Choose another name.');
  }
  await db.createCollection(name, options);
}

export function createView(
  source: Collection,
  name: string,
  stages: readonly BsonDocument[],
  { collation }: DriverPipelineOptions,
): Promise<void> {
  return createCollection(source.db, name, {
    viewOn: source.collectionName,
    pipeline: toDriverStages(stages),
    ...(collation && { collation }),
  });
}

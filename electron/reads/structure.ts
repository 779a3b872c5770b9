import type { Collection } from 'mongodb';
import { type BsonDocument, doc } from '../../core/bson';
import { describeCollection, listIndexSpecifications } from './description';

/** What a collection is, apart from its documents. */
export interface CollectionStructure {
  readonly options: BsonDocument;
  readonly indexes: readonly BsonDocument[];
  readonly uuid?: string;
}

export async function readStructure(collection: Collection): Promise<CollectionStructure> {
  const { kind, options, uuid } = await describeCollection(collection);
  if (kind === 'view') return { options: doc({}), indexes: [] };
  return { options, indexes: (await listIndexSpecifications(collection)) ?? [], uuid };
}

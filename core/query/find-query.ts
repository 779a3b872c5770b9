import { type BsonDocument, type BsonValue, bsonString, decodeStored } from '../bson';

/**
 * A find as it crosses between the processes. Its documents are BSON, so nothing is reinterpreted.
 */
export interface FindQuery {
  readonly filter: Uint8Array;
  readonly projection?: Uint8Array;
  readonly sort?: Uint8Array;
  readonly collation?: Uint8Array;
  /** An index's name, or its keys. */
  readonly hint?: string | Uint8Array;
  readonly skip?: number;
  readonly limit?: number;
  readonly maxTimeMS?: number;
}

export interface FindCall {
  readonly kind: 'find';
  readonly filter: BsonDocument;
  readonly projection?: BsonDocument;
  readonly sort?: BsonDocument;
  readonly skip?: number;
  readonly limit?: number;
  readonly collation?: BsonDocument;
  readonly hint?: BsonValue;
  readonly maxTimeMS?: number;
}

/** A compiled query, with its parts as values again. */
export function decodeFindQuery(query: FindQuery): FindCall {
  const { filter, projection, sort, collation, hint } = query;
  return {
    ...query,
    kind: 'find',
    filter: decodeStored(filter),
    projection: projection && decodeStored(projection),
    sort: sort && decodeStored(sort),
    collation: collation && decodeStored(collation),
    hint: typeof hint === 'string' ? bsonString(hint) : hint && decodeStored(hint),
  };
}

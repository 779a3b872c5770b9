/** A time series keeps its measurements in buckets, in a collection of its own. Dumps hold those. */

import type { Collection } from 'mongodb';
import {
  type BsonDocument,
  decodeRaw,
  getAt,
  rawChildCount,
  rawChildren,
  rawDocument,
  rawGet,
  valuesEqual,
} from '../../core/bson';

export const BUCKETS_PREFIX = 'system.buckets.';

export const withoutBucketsPrefix = (name: string): string =>
  name.startsWith(BUCKETS_PREFIX) ? name.slice(BUCKETS_PREFIX.length) : name;

export const bucketCollection = ({ db, collectionName }: Collection): Collection =>
  db.collection(BUCKETS_PREFIX + collectionName);

export function countMeasurements(bucket: Uint8Array): number {
  const document = rawDocument(bucket);
  const stated = rawGet(document, ['control', 'count']);
  const count = stated && decodeRaw(stated);
  if (count?.type === 'int32') return count.value;
  // An uncompressed bucket has a document for each field, and that of the time is the longest.
  const data = rawGet(document, ['data']);
  const columns = data ? rawChildren(data) : [];
  return columns.reduce((most, column) => Math.max(most, rawChildCount(column)), 0);
}

/** Whether buckets of one time series can be queried correctly in the other. */
export const sharesBucketing = (a: BsonDocument, b: BsonDocument): boolean =>
  getAt(a, ['timeseries']) !== undefined &&
  ['timeField', 'metaField', 'granularity', 'bucketMaxSpanSeconds'].every((name) =>
    valuesEqual(getAt(a, ['timeseries', name]), getAt(b, ['timeseries', name])),
  );

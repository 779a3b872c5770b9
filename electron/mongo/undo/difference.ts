import {
  type BsonDocument,
  bsonDocument,
  decodeRaw,
  type RawField,
  rawChildren,
  rawDocument,
} from '../../../core/bson';
import { sameBytes } from '../bulk/identity';

/** Both versions, cut down to `_id` and the top-level fields that differ. */
export interface Difference {
  readonly before: BsonDocument;
  readonly after: BsonDocument;
}

const payload = ({ bytes, start, end }: RawField): Uint8Array => bytes.subarray(start, end);

export const sameField = (a: RawField, b: RawField | undefined): boolean =>
  a.name === b?.name && a.type === b.type && sameBytes(payload(a), payload(b));

const decoded = (fields: readonly RawField[]): BsonDocument =>
  bsonDocument(fields.map((field) => [field.name, decodeRaw(field)]));

/**
 * Most updates change a small part of a document, and only that part is decoded. Undefined when
 * a field was removed or moved, since putting it back depends on all the others.
 */
export function differenceInPlace(before: Uint8Array, after: Uint8Array): Difference | undefined {
  const old = rawChildren(rawDocument(before));
  const fresh = rawChildren(rawDocument(after));
  if (new Set(fresh.map(({ name }) => name)).size < fresh.length) return undefined;
  const [was, is] = [[] as RawField[], [] as RawField[]];
  for (const [index, field] of fresh.entries()) {
    const earlier = old[index];
    if (earlier && earlier.name !== field.name) return undefined;
    if (sameField(field, earlier) && field.name !== '_id') continue;
    if (earlier) was.push(earlier);
    is.push(field);
  }
  return old.length > fresh.length ? undefined : { before: decoded(was), after: decoded(is) };
}

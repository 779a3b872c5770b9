import {
  type BsonValue,
  bsonArray,
  bsonString,
  decodeStoredRaw,
  type RawValue,
  rawChildren,
  readStoredUtf8,
} from '../../../../core/bson';

const MOST_VALUES = 300;
const MOST_CHILDREN = 100;
const LONGEST_VALUE_BYTES = 1000;

/** A cut inside a character would make its first bytes look invalid. */
function characterStart(bytes: Uint8Array, at: number): number {
  let start = at;
  while (start > at - 3 && ((bytes[start] ?? 0) & 0xc0) === 0x80) start--;
  return start;
}

/** As much of a document as is worth drawing. For display only: it is never copied or saved. */
export function shorten(container: RawValue): { value: BsonValue; shortened: boolean } {
  let budget = MOST_VALUES;
  let shortened = false;
  const take = (raw: RawValue): BsonValue => {
    if (raw.type !== 'document' && raw.type !== 'array') {
      if (raw.end - raw.start <= LONGEST_VALUE_BYTES) return decodeStoredRaw(raw);
      shortened = true;
      const start =
        raw.type === 'string'
          ? raw.bytes.subarray(
              raw.start + 4,
              characterStart(raw.bytes, raw.start + LONGEST_VALUE_BYTES - 4),
            )
          : undefined;
      return bsonString(
        start ? `${readStoredUtf8(start, 0, start.length)}…` : `… ${raw.end - raw.start} bytes …`,
      );
    }
    const limit = Math.max(0, Math.min(budget, MOST_CHILDREN));
    const children = rawChildren(raw, limit + 1);
    shortened ||= children.length > limit;
    budget -= children.length;
    const fields = children
      .slice(0, limit)
      .map((child) => ({ name: child.name, value: take(child) }));
    return raw.type === 'array'
      ? bsonArray(fields.map(({ value }) => value))
      : { type: 'document', fields };
  };
  const value = take(container);
  return { value, shortened };
}

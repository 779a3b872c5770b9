import type { BsonDocument, BsonField } from './value';

/**
 * Fields by a key that tells repeated names apart. A name never holds NUL, so keys cannot clash.
 */
export function keyedFields(document: BsonDocument): Map<string, BsonField> {
  const keyed = new Map<string, BsonField>();
  const repeats = new Map<string, number>();
  for (const field of document.fields) {
    if (keyed.has(field.name)) {
      const count = (repeats.get(field.name) ?? 0) + 1;
      repeats.set(field.name, count);
      keyed.set(`${field.name}\0${count}`, field);
    } else {
      keyed.set(field.name, field);
    }
  }
  return keyed;
}

/** Whether the keys that both have come in the same order. */
export function sameOrder(a: Map<string, unknown>, b: Map<string, unknown>): boolean {
  const shared = [...b.keys()].filter((key) => a.has(key));
  return [...a.keys()].filter((key) => b.has(key)).every((key, at) => key === shared[at]);
}

import type { BsonValue } from '../bson/value';

/**
 * The text of each value that was worked out from the current time. It is kept beside the values,
 * so that they stay plain BSON for everything that sends, compares or stores them.
 */
const spellings = new WeakMap<BsonValue, string>();

export function markRelative(value: BsonValue, spelling: string): BsonValue {
  const marked = { ...value };
  spellings.set(marked, spelling);
  return marked;
}

/** Such as `new Date(Date.now() - 60000)`. Undefined for a value that does not depend on the time. */
export const relativeSpelling = (value: BsonValue): string | undefined => spellings.get(value);

export function dependsOnClock(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(dependsOnClock);
  if (value.type === 'document') return value.fields.some((field) => dependsOnClock(field.value));
  return spellings.has(value);
}

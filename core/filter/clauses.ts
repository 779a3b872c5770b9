import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../bson';
import type { Group } from './model';

export const hasDollarName = (value: BsonValue): boolean =>
  value.type === 'document' && value.fields.some(({ name }) => name.startsWith('$'));

/**
 * The operators of a condition. Undefined for what the server takes as a value, a DBRef included.
 */
export function operatorsIn(value: BsonValue): readonly BsonField[] | undefined {
  if (value.type !== 'document' || !value.fields[0]?.name.startsWith('$')) return undefined;
  return getField(value, '$ref') && getField(value, '$id') ? undefined : value.fields;
}

/**
 * These operators take the ones beside them as arguments, or are such arguments, so they are never
 * merged with others.
 */
const SOLITARY = /^\$(near|nearSphere|geoNear|maxDistance|minDistance|regex|options)$/;

function joined(first: BsonValue, second: BsonValue): BsonValue | undefined {
  const a = operatorsIn(first);
  const b = operatorsIn(second);
  if (!a || !b) return undefined;
  const names = [...a, ...b].map(({ name }) => name);
  const clash = new Set(names).size < names.length || names.some((name) => SOLITARY.test(name));
  return clash ? undefined : documentFromFields([...a, ...b]);
}

/** Joins clauses in one document. A clause whose name is already used goes into `$and`. */
export function mergeClauses(clauses: readonly BsonField[]): BsonDocument {
  const kept = new Map<string, BsonValue>();
  const rest: BsonValue[] = [];
  for (const { name, value } of clauses) {
    const earlier = kept.get(name);
    const both = earlier && !name.startsWith('$') ? joined(earlier, value) : undefined;
    if (earlier && !both) rest.push(oneFieldDocument(name, value));
    else kept.set(name, both ?? value);
  }
  const written = kept.get('$and');
  if (written && rest.length > 0) rest.unshift(oneFieldDocument('$and', written));
  if (rest.length > 0) kept.set('$and', bsonArray(rest));
  return documentFromFields(Array.from(kept, ([name, value]) => ({ name, value })));
}

/**
 * How a row is nested, which decides whether `$near` and `$text` are allowed in it. `alternative`
 * is under "Any of", and `nested` is negated or about an element.
 */
export type RowNesting = 'top' | 'alternative' | 'nested';

export function nestingWithin(nesting: RowNesting, mode: Group['mode']): RowNesting {
  if (mode === 'none' || nesting === 'nested') return 'nested';
  return mode === 'any' ? 'alternative' : nesting;
}

export function nestingProblem(name: string, nesting: RowNesting): string | undefined {
  if (name.startsWith('$near') && nesting !== 'top') {
    return `${name} sorts the results, so it cannot be negated or stand under "Any of", "None of" or an element. Use "is inside a circle".`;
  }
  if (name !== '$text' || nesting !== 'nested') return undefined;
  return 'A text search cannot be negated or stand under "None of" or an element. To leave a word out, put - before it.';
}

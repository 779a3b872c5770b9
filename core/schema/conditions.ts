import { type BsonField, type BsonValue, doc, joinPath, toDottedPath } from '../bson';
import { conditionOn } from '../query/narrow';
import type { FieldSchema } from './analysis';
import { barRange, type ChartBar } from './chart';

const holdsOnlyArrays = ({ types }: FieldSchema): boolean =>
  types.some(({ type }) => type === 'array') &&
  types.every(({ type }) => type === 'array' || type === 'null');

/**
 * The condition that matches a bar's documents. `chain` leads from a top-level field to the bar's.
 * Undefined when a query cannot name the field.
 */
export function barCondition(chain: readonly FieldSchema[], bar: ChartBar): BsonField | undefined {
  const name = toDottedPath(chain.map((field) => field.name));
  if (name === undefined) return undefined;
  if (!bar.below) return { name, value: conditionOn(bar.value) };
  // Both ends of a range must hold for one element, so it goes into the innermost array.
  const array = chain.findLastIndex(holdsOnlyArrays);
  if (array < 0) return { name, value: barRange(bar) };
  const names = chain.map((field) => field.name);
  const inside = joinPath(names.slice(array + 1));
  const element: BsonValue = inside ? doc({ [inside]: barRange(bar) }) : barRange(bar);
  return { name: joinPath(names.slice(0, array + 1)), value: doc({ $elemMatch: element }) };
}

import { valuesEqual } from './equal';
import { keyedFields, sameOrder } from './pairing';
import type { BsonDocument, BsonValue, Path } from './value';

/** One place in two documents. A side is undefined where its document lacks the place. */
export interface PairedValue {
  readonly path: Path;
  readonly left: BsonValue | undefined;
  readonly right: BsonValue | undefined;
  /** `reordered` stands for a document whose fields are in another order, and comes before them. */
  readonly state: 'same' | 'different' | 'reordered';
}

/** Every value of two documents, paired by its path. It goes inside what both hold in the same shape. */
export function* pairValues(
  left: BsonValue | undefined,
  right: BsonValue | undefined,
  path: Path = [],
): Generator<PairedValue> {
  if (left?.type === 'document' && right?.type === 'document' && hasFields(left, right)) {
    const first = keyedFields(left);
    const second = keyedFields(right);
    if (!sameOrder(first, second)) yield { path, left, right, state: 'reordered' };
    for (const [key, { name }] of new Map([...first, ...second]))
      yield* pairValues(first.get(key)?.value, second.get(key)?.value, [...path, name]);
    return;
  }
  const length =
    left?.type === 'array' && right?.type === 'array'
      ? Math.max(left.items.length, right.items.length)
      : 0;
  const item = (array: BsonValue | undefined, at: number): BsonValue | undefined =>
    array?.type === 'array' ? array.items[at] : undefined;
  for (let at = 0; at < length; at++)
    yield* pairValues(item(left, at), item(right, at), [...path, at]);
  if (length === 0)
    yield { path, left, right, state: valuesEqual(left, right) ? 'same' : 'different' };
}

const hasFields = (...documents: BsonDocument[]): boolean =>
  documents.some(({ fields }) => fields.length > 0);

import { type BsonType, formatPath, type Path, TYPE_LABELS } from '../bson';

/** A field whose stored values get another type. */
export interface TypeChange {
  readonly path: Path;
  readonly from: BsonType;
  readonly to: BsonType;
  readonly count: number;
}

const MOST_TOLD = 3;

/** Such as `price from Decimal128 to Double in 2 documents`. */
export function describeTypeChanges(changes: readonly TypeChange[]): string {
  const told = changes
    .slice(0, MOST_TOLD)
    .map(
      ({ path, from, to, count }) =>
        `${formatPath(path)} from ${TYPE_LABELS[from]} to ${TYPE_LABELS[to]} in ${count} document${count === 1 ? '' : 's'}`,
    );
  const untold = changes.length - told.length;
  return [...told, ...(untold > 0 ? [`and ${untold} more`] : [])].join(', ');
}

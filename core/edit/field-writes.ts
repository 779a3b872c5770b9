import { isPlainName } from '../bson/dotted-path';
import { valuesEqual } from '../bson/equal';
import { keyedFields, sameOrder } from '../bson/pairing';
import { formatPath } from '../bson/path';
import type { BsonArray, BsonDocument, BsonValue, Path } from '../bson/value';

/** A `$set`, or a `$unset` when there is no value. */
export interface FieldWrite {
  readonly path: Path;
  readonly value: BsonValue | undefined;
  /** The path whose stored value must be unchanged for this write to be safe. */
  readonly guard: Path;
}

/** The operations, or the reason why none can give the result. */
type WritesOrReason = FieldWrite[] | string;

/** With more changes than this inside one value, it is faster to set the whole value. */
const MOST_OPERATIONS = 100;

/** The server checks `$` names inside a `$set` value, but not inside a `$literal`. */
function hasDollarName(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(hasDollarName);
  if (value.type !== 'document') return false;
  return value.fields.some((field) => field.name.startsWith('$') || hasDollarName(field.value));
}

/**
 * An index points at another item once items move, so the whole item of the outermost array is
 * guarded.
 */
function guardedPath(path: Path, appended: boolean): Path {
  const index = path.findIndex((segment) => typeof segment === 'number');
  if (index < 0) return path;
  return path.slice(0, appended && index === path.length - 1 ? index : index + 1);
}

function planValueWrites(
  before: BsonValue | undefined,
  after: BsonValue | undefined,
  path: Path,
): WritesOrReason {
  let inner: WritesOrReason | undefined;
  if (before?.type === 'document' && after?.type === 'document') {
    inner = planFieldWrites(before, after, path);
  } else if (before?.type === 'array' && after?.type === 'array') {
    inner = planItemWrites(before, after, path);
  }
  if (typeof inner === 'object' && inner.length <= MOST_OPERATIONS) return inner;
  if (after && hasDollarName(after)) return `${formatPath(path)} holds a name that starts with $.`;
  return [{ path, value: after, guard: guardedPath(path, !before) }];
}

function planItemWrites(before: BsonArray, after: BsonArray, path: Path): WritesOrReason {
  if (after.items.length < before.items.length) return 'Items were removed.';
  const operations: FieldWrite[] = [];
  const grew = after.items.length > before.items.length;
  for (let at = 0; at < after.items.length; at++) {
    if (valuesEqual(before.items[at], after.items[at])) continue;
    if (grew && at < before.items.length) return 'Items were inserted.';
    const outcome = planValueWrites(before.items[at], after.items[at], [...path, at]);
    if (typeof outcome === 'string') return outcome;
    if (operations.push(...outcome) > MOST_OPERATIONS) return 'Many items changed.';
  }
  return operations;
}

/**
 * The server appends the new names of one `$set` alphabetically, and has its own rule for digits.
 */
function appendsInOrder(names: readonly string[]): boolean {
  return (
    names.length < 2 ||
    names.every((name, at) => /^[A-Za-z_][ -~]*$/.test(name) && (names[at - 1] ?? '') < name)
  );
}

/** The fewest `$set` and `$unset` operations that turn one document into exactly the other. */
export function planFieldWrites(
  before: BsonDocument,
  after: BsonDocument,
  path: Path,
): WritesOrReason {
  const old = keyedFields(before);
  const fresh = keyedFields(after);
  if (!sameOrder(old, fresh)) return 'The order of the fields changed.';
  const keys = [...fresh.keys()];
  const added = keys.filter((key) => !old.has(key));
  if (keys.slice(keys.length - added.length).some((key) => old.has(key))) {
    return 'A field was renamed, or added before the last one.';
  }
  if (!appendsInOrder(added)) return '$set would put the new fields in another order.';
  const operations: FieldWrite[] = [];
  for (const key of [...old.keys(), ...added]) {
    const was = old.get(key);
    const is = fresh.get(key);
    if (valuesEqual(was?.value, is?.value)) continue;
    const name = (was ?? is)?.name ?? key;
    if (!isPlainName(name) || name !== key || old.has(`${name}\0${1}`)) {
      return `Update operators cannot address the name ${JSON.stringify(name)}.`;
    }
    const outcome = planValueWrites(was?.value, is?.value, [...path, name]);
    if (typeof outcome === 'string') return outcome;
    operations.push(...outcome);
  }
  return operations;
}

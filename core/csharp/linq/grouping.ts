/**
 * LINQ first collects each group's documents in `_elements`. The driver then replaces what later
 * stages compute from them by accumulators, if it can do so for all.
 */
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonString,
  build,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
  valuesEqual,
} from '../../bson';
import { fieldPath, subfield } from './expressions';

const at = (value: BsonValue | undefined, ...names: string[]): BsonValue | undefined =>
  names.reduce((owner, name) => getField(asDocument(owner) ?? doc({}), name), value);

/** Rebuilds an expression from the outside in. `replace` ends the descent where it gives a value. */
function rewrite(
  value: BsonValue,
  replace: (value: BsonValue) => BsonValue | undefined,
): BsonValue {
  const replaced = replace(value);
  if (replaced || at(value, '$literal')) return replaced ?? value;
  if (value.type === 'array') return bsonArray(value.items.map((item) => rewrite(item, replace)));
  return value.type === 'document'
    ? documentFromFields(
        value.fields.map((field) => ({ name: field.name, value: rewrite(field.value, replace) })),
      )
    : value;
}

const FIRST_ELEMENT = '_elements.0.';

class AccumulatorMover {
  readonly accumulators: BsonField[] = [];
  /** Whether something still needs the whole of `_elements`. */
  blocked = false;

  constructor(private readonly element: BsonValue) {}

  readonly replace = (value: BsonValue): BsonValue | undefined => {
    if (asDocument(value)?.fields.some(({ name }) => name.startsWith(FIRST_ELEMENT)))
      return this.testFirst(value);
    const [only] = asDocument(value)?.fields ?? [];
    if (only?.name === '$size' && fieldPath(only.value) === '$_elements')
      return this.add('$sum', build(1));
    const isAccumulator = only && /^\$(sum|avg|min|max|setUnion)$/.test(only.name);
    const operand = isAccumulator ? this.perElement(only.value) : undefined;
    if (only && operand)
      return this.add(only.name === '$setUnion' ? '$addToSet' : only.name, operand);
    const end = this.fromEnd(value);
    if (end) return this.add(end.operator, end.value);
    const pushed = fieldPath(value) === '$_elements' ? undefined : this.perElement(value);
    if (pushed) return this.add('$push', pushed);
    this.blocked ||=
      fieldPath(value) === '$_elements' ||
      (asDocument(value)?.fields.some(({ name }) => name.startsWith('_elements')) ?? false);
    return undefined;
  };

  /** A filter on `g.First().A`. */
  private testFirst(filter: BsonValue): BsonValue {
    const fields = (asDocument(filter)?.fields ?? []).map(({ name, value }) => {
      const each = name.startsWith(FIRST_ELEMENT) && this.reach(name, FIRST_ELEMENT.slice(0, -1));
      this.blocked ||= !each && name.startsWith('_elements');
      return each
        ? { name: asString(this.add('$first', each))?.slice(1) ?? name, value }
        : { name, value: rewrite(value, this.replace) };
    });
    return documentFromFields(fields);
  }

  private add(operator: string, operand: BsonValue): BsonValue {
    const value = oneFieldDocument(operator, operand);
    const known = this.accumulators.find((each) => valuesEqual(each.value, value));
    const name = known?.name ?? `__agg${this.accumulators.length}`;
    if (!known) this.accumulators.push({ name, value });
    return bsonString(`$${name}`);
  }

  private reach(path: string | undefined, start: string): BsonValue | undefined {
    if (path !== start && !path?.startsWith(`${start}.`)) return undefined;
    return path
      .slice(start.length + 1)
      .split('.')
      .reduce(subfield, this.element);
  }

  /** What an array that is made from `_elements` has for each of them. */
  private perElement(value: BsonValue): BsonValue | undefined {
    const each = at(value, '$map', 'in');
    if (!each || asString(at(value, '$map', 'input')) !== '$_elements')
      return this.reach(fieldPath(value), '$_elements');
    return rewrite(each, (part) =>
      this.reach(fieldPath(part), `$$${asString(at(value, '$map', 'as'))}`),
    );
  }

  /** `g.First().A` and `g.Last().A`. */
  private fromEnd(value: BsonValue): { operator: string; value: BsonValue } | undefined {
    const [array, index] = asItems(at(value, '$arrayElemAt'));
    const each = array && this.perElement(array);
    if (each && index?.type === 'int32' && index.value <= 0)
      return { operator: index.value === 0 ? '$first' : '$last', value: each };
    const owner = at(value, '$let', 'vars', 'this');
    const end = owner && this.fromEnd(owner);
    return (
      end && {
        ...end,
        value: subfield(
          end.value,
          asString(at(value, '$let', 'in'))?.slice('$$this.'.length) ?? '',
        ),
      }
    );
  }
}

export function optimizeGroups(written: readonly BsonDocument[]): BsonDocument[] {
  let stages = [...written];
  for (const start of stages.keys()) {
    const group = stages[start];
    const element = at(group, '$group', '_elements', '$push');
    const end = stages.findIndex(
      (stage, index) =>
        index > start &&
        asDocument(at(stage, '$project'))?.fields.every(
          ({ value }) => fieldPath(value) !== '$$ROOT',
        ),
    );
    if (!element || end < 0) continue;
    const mover = new AccumulatorMover(element);
    const moved = stages.map((stage, index) => {
      const isMovable =
        index > start && index <= end && (at(stage, '$match') ?? at(stage, '$project'));
      return (isMovable && asDocument(rewrite(stage, mover.replace))) || stage;
    });
    const id = doc({ _id: at(group, '$group', '_id') }).fields;
    if (!mover.blocked)
      stages = moved.with(
        start,
        doc({ $group: documentFromFields([...id, ...mover.accumulators]) }),
      );
  }
  return stages;
}

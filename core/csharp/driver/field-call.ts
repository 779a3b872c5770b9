import {
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  type DottedPath,
  documentFromFields,
  oneFieldDocument,
} from '../../bson';
import { isOperators } from '../../query/conjuncts';
import { usualType } from '../../query/sampled-fields';
import { BSON_SHAPE, type StoredShape } from '../classes/shapes';
import { readFieldTarget } from '../linq/fields';
import { readPredicate } from '../linq/predicates';
import { sourceText } from '../syntax/tree';
import type { CallArguments } from '../values/arguments';
import { type Evaluated, heldValue, isUnfilled } from '../values/meaning';
import { itemShape, sampledField } from '../values/members';
import type { CSharpReader } from '../values/reader';
import { ownSerializer, serialize } from '../values/serialize';

/** One call of a builder's method that starts with a field. */
export interface FieldCall {
  readonly args: CallArguments;
  readonly path: DottedPath;
  /** The shape of the field's elements. */
  readonly item: StoredShape;
  value(): BsonValue;
  /** A value that is stored like the field's elements. */
  element(): BsonValue;
  /** A list, which the legacy builders also take as separate arguments. */
  values(): BsonValue;
}

/** A string finds no ObjectId, which is the commonest reason for a query that finds nothing. */
function hintAtObjectId(
  reader: CSharpReader,
  given: Evaluated,
  path: DottedPath,
  sent: BsonValue,
): void {
  if (
    !/^[\da-f]{24}$/i.test(asString(sent) ?? '') ||
    usualType(sampledField(reader, path)?.types ?? []) !== 'objectId'
  )
    return;
  const fix =
    given.file === reader.text
      ? { start: given.start, end: given.end, text: `ObjectId.Parse(${sourceText(given)})` }
      : undefined;
  reader.remark(
    'hint',
    `${sourceText(given)} is sent as a string, but ${path} holds ObjectIds in the sample.`,
    fix,
  );
}

export function fieldCall(args: CallArguments, on: StoredShape): FieldCall {
  const { reader } = args;
  const field = args.next('field');
  const { path, shape } = readFieldTarget(reader, field, on);
  const item = shape && itemShape(shape);
  const store = (
    given: Evaluated,
    as: StoredShape | undefined,
    byName = field.meaning.kind !== 'lambda',
  ): BsonValue => {
    const value = serialize(reader, given, {
      path,
      shape: as ?? ownSerializer(reader, given.meaning),
      byName,
    });
    hintAtObjectId(reader, given, path, value);
    return value;
  };
  const each = shape?.kind === 'list' ? shape.item : shape;
  return {
    args,
    path,
    item: item ?? BSON_SHAPE,
    value: () => store(args.next('value'), shape),
    element: () => store(args.next('value'), item),
    values(): BsonValue {
      const first = args.peek();
      const isList =
        first &&
        (first.meaning.kind === 'list' || heldValue(first)?.type === 'array' || isUnfilled(first));
      return isList
        ? store(args.next('values'), each && { kind: 'list', item: each })
        : bsonArray(args.rest().map((given) => store(given, each)));
    },
  };
}

export function readFilter(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
  inArray = false,
): BsonDocument {
  const { meaning } = given;
  return reader.orUnfilled(() => {
    if (meaning.kind === 'definition' && meaning.of === 'Filter') return meaning.render(on);
    return meaning.kind === 'lambda'
      ? readPredicate(reader, given, on, inArray)
      : reader.asDocument(given, 'A filter');
  });
}

/** Conditions on an element itself have no path, and become the bare operators that `$elemMatch` takes. */
export function elementCondition({ args, item }: FieldCall): BsonDocument {
  const { reader } = args;
  const given = args.next('filter');
  const filter = readFilter(reader, given, item, true);
  const hasOwn = (value: BsonValue): boolean =>
    value.type === 'array'
      ? value.items.some(hasOwn)
      : value.type === 'document' &&
        value.fields.some(
          ({ name, value: inner }) => name === '' || (/^\$(and|n?or)$/.test(name) && hasOwn(inner)),
        );
  if (!hasOwn(filter)) return filter;
  const [only, ...more] = filter.fields;
  if (only?.name !== '' || more.length > 0)
    return reader.fail(
      'These conditions on the element itself cannot be joined in one $elemMatch.',
      given,
    );
  return isOperators(only.value)
    ? documentFromFields(only.value.fields)
    : oneFieldDocument(only.value.type === 'regex' ? '$regex' : '$eq', only.value);
}

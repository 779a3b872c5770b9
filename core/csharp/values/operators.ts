/** Operators and conversions on values that are known. Undefined means that Docent cannot work the result out. */

import { asDocument, bsonDate, bsonInt64, build, valuesEqual } from '../../bson';
import { integerOperation, parseEnum } from '../classes/enums';
import { NUMBER_TYPE, type StoredShape } from '../classes/shapes';
import type { CSharpTypeName } from '../syntax/tree';
import {
  bsonMeaning,
  type Evaluated,
  type ExpressionMeaning,
  heldValue,
  isCharacter,
  isNull,
  placed,
} from './meaning';
import { arithmetic, castNumber, numberText } from './numbers';
import type { CSharpReader } from './reader';
import { convertScalar } from './scalars';
import { joinTexts } from './statics';

/** A value's place in its type's order. */
function magnitude({ meaning }: Evaluated): bigint | number | undefined {
  if (meaning.kind === 'enum') return meaning.value;
  if (meaning.kind === 'timeSpan' || meaning.kind === 'dateTimeOffset') return meaning.millis;
  if (meaning.kind !== 'bson') return undefined;
  const { value } = meaning;
  if (value.type === 'date') return value.millis;
  const text = numberText(value);
  return value.type === 'int64' ? value.value : text === undefined ? undefined : Number(text);
}

export function areEqual(left: Evaluated, right: Evaluated): boolean | undefined {
  if (isNull(left) || isNull(right)) return isNull(left) && isNull(right);
  const [a, b] = [left, right].map(magnitude);
  if (a !== undefined && b !== undefined) return a <= b && a >= b;
  if (left.meaning.kind === 'guid' && right.meaning.kind === 'guid')
    return left.meaning.text === right.meaning.text;
  const [x, y] = [left, right].map(heldValue);
  return x && x.type === y?.type ? valuesEqual(x, y) : undefined;
}

function compare(left: Evaluated, operator: string, right: Evaluated): boolean | undefined {
  if (operator === '==' || operator === '!=') {
    const equal = areEqual(left, right);
    return equal === undefined ? undefined : equal === (operator === '==');
  }
  if (!/^[<>]=?$/.test(operator)) return undefined;
  if (isNull(left) || isNull(right)) return false;
  const [a, b] = [left, right].map(magnitude);
  return a === undefined || b === undefined
    ? undefined
    : { '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[operator];
}

/** A DateTime or a DateTimeOffset, moved in time. */
export function shiftDate(
  meaning: ExpressionMeaning,
  millis: number,
): ExpressionMeaning | undefined {
  const step = BigInt(Math.trunc(millis));
  if (meaning.kind === 'dateTimeOffset') return { ...meaning, millis: meaning.millis + step };
  return meaning.kind === 'bson' && meaning.value.type === 'date'
    ? bsonMeaning(bsonDate(meaning.value.millis + step))
    : undefined;
}

const asCode = (meaning: ExpressionMeaning): ExpressionMeaning =>
  meaning.kind === 'bson' && meaning.isCharacter && meaning.value.type === 'string'
    ? bsonMeaning(meaning.value.value.charCodeAt(0))
    : meaning;

export function applyOperator(
  reader: CSharpReader,
  left: Evaluated,
  operator: string,
  right: Evaluated,
): ExpressionMeaning | undefined {
  reader.require(left, right);
  const hasText = [left, right].some(
    (side) => heldValue(side)?.type === 'string' && !isCharacter(side.meaning),
  );
  const [a, b] = [left, right].map((side) =>
    heldValue(hasText ? side : placed(side, asCode(side.meaning))),
  );
  const result = compare(left, operator, right) ?? (a && b && arithmetic(a, operator, b));
  if (result !== undefined) return bsonMeaning(result);
  if (operator === '+' && (a?.type === 'string' || b?.type === 'string'))
    return joinTexts(reader, [left, right]);
  if (a?.type === 'boolean' && b?.type === 'boolean' && /^[&|]$/.test(operator))
    return bsonMeaning(operator === '&' ? a.value && b.value : a.value || b.value);
  if (right.meaning.kind === 'timeSpan' && /^[+-]$/.test(operator))
    return shiftDate(left.meaning, Number(`${operator}1`) * right.meaning.millis);
  if (left.meaning.kind !== 'enum' || right.meaning.kind !== 'enum') return undefined;
  const value = integerOperation(left.meaning.value, operator, right.meaning.value);
  return value === undefined ? undefined : { ...left.meaning, value };
}

/** A value under a cast or a declared type. Anything else stays as it is. */
export function castValue(meaning: ExpressionMeaning, shape: StoredShape): ExpressionMeaning {
  if (isCharacter(meaning) && shape.kind === 'scalar' && NUMBER_TYPE.test(shape.type))
    return castValue(asCode(meaning), shape);
  const value =
    meaning.kind === 'enum'
      ? bsonInt64(meaning.value)
      : meaning.kind === 'bson'
        ? meaning.value
        : undefined;
  if (!value) return meaning;
  if (shape.kind === 'scalar' && NUMBER_TYPE.test(shape.type))
    return bsonMeaning(castNumber(value, shape.type));
  if (shape.kind === 'scalar' && shape.type === 'DateTimeOffset')
    return convertScalar(meaning, shape.type);
  const isWhole = value.type === 'int32' || value.type === 'int64';
  return shape.kind === 'enum' && isWhole
    ? { kind: 'enum', declaration: shape.declaration, value: BigInt(value.value) }
    : meaning;
}

export const distinctItems = (items: readonly Evaluated[]): Evaluated[] =>
  items.filter((item, at) => !items.slice(0, at).some((earlier) => areEqual(earlier, item)));

/** A list or a dictionary as its type keeps it: the items are converted, and a set has each only once. */
export function asCollectionType(
  reader: CSharpReader,
  meaning: ExpressionMeaning,
  type: CSharpTypeName,
): ExpressionMeaning {
  if (meaning.kind !== 'list' && meaning.kind !== 'dictionary') return meaning;
  const shape = reader.classes.shape(type);
  const cast = (item: Evaluated, to: StoredShape): Evaluated => ({
    ...item,
    meaning: castValue(item.meaning, to),
  });
  if (type.name.startsWith('Sorted'))
    reader.assume(`The items of the ${type.name} are taken to be given in their order.`);
  if (meaning.kind === 'dictionary')
    return shape.kind === 'dictionary'
      ? {
          ...meaning,
          entries: meaning.entries.map(([key, value]) => [key, cast(value, shape.value)]),
        }
      : meaning;
  const items = meaning.items.map((item) =>
    shape.kind === 'list' ? cast(item, shape.item) : item,
  );
  return { ...meaning, items: type.name.endsWith('Set') ? distinctItems(items) : items };
}

/** What the user typed for a blank, as a value of the blank's type. */
function filledMeaning(given: Evaluated, shape: StoredShape | undefined): ExpressionMeaning {
  const value = heldValue(given);
  if (!shape || !value) return given.meaning;
  const inner = (item: typeof value, itemShape: StoredShape): Evaluated =>
    placed(given, filledMeaning(placed(given, bsonMeaning(item)), itemShape));
  if (shape.kind === 'list' && value.type === 'array')
    return { kind: 'list', items: value.items.map((item) => inner(item, shape.item)) };
  if (shape.kind === 'dictionary' && asDocument(value))
    return {
      kind: 'dictionary',
      entries: (asDocument(value)?.fields ?? []).map((field) => [
        inner(build(field.name), shape.key),
        inner(field.value, shape.value),
      ]),
    };
  const member =
    shape.kind === 'enum' && value.type === 'string'
      ? parseEnum(shape.declaration, value.value)
      : undefined;
  const typed = member === undefined ? given.meaning : bsonMeaning(bsonInt64(member));
  // A fraction that is typed for a whole number is kept, so that the mistake shows.
  if (value.type === 'double' && shape.kind === 'scalar' && !/^(float|decimal)$/.test(shape.type))
    return typed;
  return castValue(
    shape.kind === 'scalar' && /^(Guid|ObjectId)$/.test(shape.type)
      ? convertScalar(typed, shape.type)
      : typed,
    shape,
  );
}

/** A blank that has been filled gives its value. Anything else stays as it is. */
export function resolveBlank(reader: CSharpReader, given: Evaluated): Evaluated {
  const { meaning } = given;
  const value = meaning.kind === 'blank' ? reader.options.filled?.get(meaning.name) : undefined;
  if (meaning.kind !== 'blank' || !value) return given;
  reader.ask(given);
  const shape = meaning.type && reader.classes.shape(meaning.type);
  return {
    ...given,
    meaning: reader.at(given, () => filledMeaning(placed(given, bsonMeaning(value)), shape)),
  };
}

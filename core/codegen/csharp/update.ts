import {
  asDocument,
  asString,
  type BsonArray,
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  getField,
} from '../../bson';
import { isOperators } from '../../query/conjuncts';
import { capitalized } from '../driver-options';
import { call } from '../layout';
import { elementFilter } from './filter';
import { type Owner, type Place, placeOf, typeName } from './places';
import { allOrNone, initializer, spell, wholeNumber } from './values';

/** The builder's method, and then its arguments after the field. Undefined when none serves. */
type Method = (operand: BsonValue, place: Place) => string[] | undefined;

const setting =
  (method: string): Method =>
  (operand, place) =>
    allOrNone([method, place.value(operand)]);

const PUSH_OPTIONS: Readonly<Record<string, (value: BsonValue) => string | undefined>> = {
  $slice: wholeNumber,
  $position: wholeNumber,
  $sort: (value) => (value.type === 'document' ? spell(value) : undefined),
};

const adding =
  (method: 'Push' | 'AddToSet'): Method =>
  (operand, place) => {
    const elements = place.elements();
    if (!isOperators(operand)) return allOrNone([method, elements?.value(operand)]);
    const each = getField(operand, '$each');
    // The driver sends a list of one without $each, where its $ names would be read as modifiers.
    if (each?.type !== 'array' || each.items.some(isOperators)) return undefined;
    const options = operand.fields
      .filter(({ name }) => name !== '$each')
      .map(({ name, value }) => {
        const code =
          method === 'Push' && Object.hasOwn(PUSH_OPTIONS, name)
            ? PUSH_OPTIONS[name]?.(value)
            : undefined;
        return code && `${name.slice(1)}: ${code}`;
      });
    return allOrNone([`${method}Each`, elements?.values(each.items), ...options]);
  };

const METHODS: Readonly<Record<string, Method>> = {
  ...Object.fromEntries(
    ['set', 'setOnInsert', 'inc', 'mul', 'min', 'max'].map((name) => [
      `$${name}`,
      setting(capitalized(name)),
    ]),
  ),
  $unset: () => ['Unset'],
  $rename: (operand) => (operand.type === 'string' ? ['Rename', spell(operand)] : undefined),
  $pop: (operand) =>
    allOrNone([
      new Map([
        ['-1', 'PopFirst'],
        ['1', 'PopLast'],
      ]).get(wholeNumber(operand) ?? ''),
    ]),
  $push: adding('Push'),
  $addToSet: adding('AddToSet'),
  $currentDate(operand): string[] | undefined {
    if (operand.type === 'boolean') return ['CurrentDate'];
    const type = asString(asDocument(operand)?.fields[0]?.value);
    return type === 'date' || type === 'timestamp'
      ? ['CurrentDate', `UpdateDefinitionCurrentDateType.${capitalized(type)}`]
      : undefined;
  },
  $bit(operand, place): string[] | undefined {
    const [only, ...more] = asDocument(operand)?.fields ?? [];
    return only && more.length === 0 && ['and', 'or', 'xor'].includes(only.name)
      ? setting(`Bitwise${capitalized(only.name)}`)(only.value, place)
      : undefined;
  },
  $pull(operand, place): string[] | undefined {
    if (operand.type !== 'document') return allOrNone(['Pull', place.elements()?.value(operand)]);
    const inner = elementFilter(operand, place);
    return inner && [`PullFilter${inner[0]}`, inner[1]];
  },
  $pullAll(operand, place): string[] | undefined {
    // The driver sends a list of one as $pull, which takes a document or a pattern for a condition.
    if (
      operand.type !== 'array' ||
      (operand.items.length === 1 && /^(document|regex)$/.test(operand.items[0]?.type ?? ''))
    )
      return undefined;
    return allOrNone(['PullAll', place.elements()?.values(operand.items)]);
  },
};

export const stagesCode = (stages: readonly BsonValue[]): string =>
  initializer('new BsonDocument[]', stages.map(spell));

/** An update as `Builders<T>.Update` calls. What has no method is a `BsonDocument`, for that field alone. */
export function updateCode(update: BsonDocument | BsonArray, owner?: Owner): string {
  const builder = (method: string, ...args: readonly string[]): string =>
    call(`Builders<${typeName(owner)}>.Update.${method}`, ...args);
  if (update.type === 'array') return builder('Pipeline', stagesCode(update.items));
  // The server refuses a path given twice, where Combine would quietly keep the last.
  spell(update);
  const codes = update.fields.flatMap(({ name: operator, value: changes }) => {
    if (changes.type !== 'document' || changes.fields.length === 0)
      return spell(bsonDocument([[operator, changes]]));
    return changes.fields.map(({ name: path, value }) => {
      const place = placeOf(path, owner, true);
      const [method, ...args] =
        (place && Object.hasOwn(METHODS, operator) && METHODS[operator]?.(value, place)) || [];
      return place && method
        ? builder(method, place.code, ...args)
        : spell(bsonDocument([[operator, bsonDocument([[path, value]])]]));
    });
  });
  return codes.length === 1 ? codes.join('') : builder('Combine', ...codes);
}

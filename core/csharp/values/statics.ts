import {
  type BsonValue,
  type Buildable,
  base64ToBytes,
  bsonDate,
  bsonDouble,
  build,
  decimalFromString,
  doc,
  isoToMillis,
  isUuidText,
  objectIdFromHex,
} from '../../bson';
import { DocentError } from '../../errors';
import { parseValue } from '../../syntax';
import { enumText } from '../classes/enums';
import type { CallArguments } from './arguments';
import { bsonMeaning, type Evaluated, type ExpressionMeaning, heldValue, isNull } from './meaning';
import { numberText, parseNumber } from './numbers';
import type { CSharpReader } from './reader';
import { guidText } from './scalars';
import { serialize } from './serialize';

/** As `new BsonRegularExpression(text)` reads it: `/pattern/flags`, or a bare pattern. */
export function regexFromText(text: string): BsonValue {
  const [, pattern, flags = ''] = /^\/(.*)\/([^/]*)$/s.exec(text) ?? [];
  return {
    type: 'regex',
    pattern: pattern?.replaceAll('\\/', '/') ?? text,
    flags: [...flags].sort().join(''),
  };
}

export function readGuid(args: CallArguments): ExpressionMeaning {
  const text = args.text('input');
  if (!isUuidText(text))
    throw new DocentError('bad-value', 'A Guid is 32 hexadecimal digits, grouped 8-4-4-4-12.');
  return { kind: 'guid', text: guidText(text) };
}

export function localTimeNote(args: CallArguments): void {
  args.reader.assume(
    "A DateTime that is not marked as UTC is taken to be UTC. The driver converts it from its machine's time zone.",
  );
}

/** `Regex.Escape`, which leaves `]` and `}` alone. */
export const escapeRegex = (text: string): string =>
  text.replace(/[\\*+?|{[()^$.# \t\n\r\f]/g, (found) =>
    /[\t\n\r\f]/.test(found) ? JSON.stringify(found).slice(1, -1) : `\\${found}`,
  );

/** What `ToString()` gives. Undefined where that depends on the machine's culture. */
export function plainText(reader: CSharpReader, given: Evaluated): string | undefined {
  const { meaning } = given;
  const value = heldValue(given);
  reader.require(given);
  if (meaning.kind === 'guid') return meaning.text;
  if (meaning.kind === 'enum') return enumText(meaning.declaration, meaning.value);
  if (value?.type === 'int32' || value?.type === 'int64' || value?.type === 'string')
    return `${value.value}`;
  if (value?.type === 'boolean') return value.value ? 'True' : 'False';
  return value?.type === 'objectId' ? value.hex : value?.type === 'null' ? '' : undefined;
}

export function joinTexts(
  reader: CSharpReader,
  parts: readonly Evaluated[],
  separator = '',
): ExpressionMeaning | undefined {
  reader.require(...parts);
  const texts = parts.map((part) => plainText(reader, part));
  return texts.includes(undefined) ? undefined : bsonMeaning(texts.join(separator));
}

/** Other spellings depend on the machine's culture. */
function parsedDate(args: CallArguments): Buildable | undefined {
  const text = args.text('s');
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return undefined;
  if (!/(Z|[+-]\d\d:\d\d)$/.test(text)) localTimeNote(args);
  return bsonDate(isoToMillis(text));
}

function formatted(args: CallArguments): ExpressionMeaning | undefined {
  const format = args.text('format');
  const values = args.rest();
  args.reader.require(...values);
  const texts = values.map((value) => plainText(args.reader, value));
  if (texts.includes(undefined) || /\{\d+[,:]/.test(format)) return undefined;
  return bsonMeaning(
    format.replace(/([{}])\1|\{(\d+)\}/g, (_, brace, at) => brace ?? texts[Number(at)] ?? ''),
  );
}

/** Undefined when Docent cannot work the result out, which then becomes a blank. */
type StaticMethod = (args: CallArguments) => ExpressionMeaning | undefined;

const givingBson =
  (read: (args: CallArguments) => Buildable | undefined): StaticMethod =>
  (args) => {
    const value = read(args);
    return value === undefined ? undefined : bsonMeaning(value);
  };

const position = (args: CallArguments): BsonValue =>
  build(['longitude', 'latitude'].map((name) => bsonDouble(args.number(name))));
const positions = (args: CallArguments): BsonValue[] =>
  args.rest().map((given) => serialize(args.reader, given));
const noItems: StaticMethod = () => ({ kind: 'list', items: [] });

const isBlankText = (pattern: RegExp): StaticMethod =>
  givingBson((args) => {
    const given = args.next('value');
    return isNull(given) || pattern.test(args.reader.asText(given));
  });

const parsing = (type: string): StaticMethod =>
  givingBson((args) => {
    const given = args.next('value');
    const value = heldValue(given);
    const text = (value && numberText(value)) ?? args.reader.asText(given);
    return /^-?\d+$/.test(text) || /^(double|decimal)$/.test(type)
      ? parseNumber(text, type)
      : undefined;
  });

const extreme =
  (sign: number): StaticMethod =>
  (args) => {
    const sides = [args.next('val1'), args.next('val2')];
    args.reader.require(...sides);
    return sides.sort((a, b) => sign * (args.reader.asNumber(a) - args.reader.asNumber(b)))[0]
      ?.meaning;
  };

export const MILLIS_PER_UNIT = {
  Days: 86_400_000,
  Hours: 3_600_000,
  Minutes: 60_000,
  Seconds: 1000,
  Milliseconds: 1,
};

export const STATIC_METHODS: Readonly<Record<string, StaticMethod>> = {
  'BsonDocument.Parse': givingBson((args) => args.reader.asDocument(args.next('json'))),
  'BsonSerializer.Deserialize': givingBson((args) =>
    args.typeArguments[0]?.kind === 'bson'
      ? parseValue(args.text('json'), { literalsOnly: true })
      : undefined,
  ),
  'BsonValue.Create': (args) => args.next('value').meaning,
  'BsonSymbolTable.Lookup': givingBson((args) => ({ type: 'symbol', value: args.text('name') })),
  'ObjectId.Parse': givingBson((args) => readObjectId(args)),
  'Decimal128.Parse': givingBson((args) => decimalFromString(args.text('s'))),
  'DateTime.Parse': givingBson(parsedDate),
  'Guid.Parse': readGuid,
  'Convert.FromBase64String': givingBson((args) => ({
    type: 'binary',
    subtype: 0,
    bytes: base64ToBytes(args.text('s')),
  })),
  'Regex.Escape': givingBson((args) => escapeRegex(args.text('str'))),
  'string.IsNullOrEmpty': isBlankText(/^$/),
  'string.IsNullOrWhiteSpace': isBlankText(/^\s*$/),
  'string.Concat': (args) => joinTexts(args.reader, args.rest()),
  'string.Join'(args): ExpressionMeaning | undefined {
    const separator = args.text('separator');
    return joinTexts(
      args.reader,
      args.count === 1 ? args.reader.asItems(args.next('values')) : args.rest(),
      separator,
    );
  },
  'string.Format': formatted,
  'Math.Min': extreme(1),
  'Math.Max': extreme(-1),
  ...Object.fromEntries(
    Object.entries({ int: 'Int32', long: 'Int64', double: 'Double', decimal: 'Decimal' }).flatMap(
      ([type, name]) =>
        [`${type}.Parse`, `Convert.To${name}`].map((method) => [method, parsing(type)]),
    ),
  ),
  ...Object.fromEntries(
    Object.entries(MILLIS_PER_UNIT).map(([unit, millis]): [string, StaticMethod] => [
      `TimeSpan.From${unit}`,
      (args) => ({ kind: 'timeSpan', millis: args.number('value') * millis }),
    ]),
  ),
  'Array.Empty': noItems,
  'Enumerable.Empty': noItems,
  'GeoJson.Geographic': givingBson(position),
  'GeoJson.Position': givingBson(position),
  'GeoJson.Point': givingBson((args) =>
    doc({ type: 'Point', coordinates: serialize(args.reader, args.next('coordinates')) }),
  ),
  'GeoJson.LineString': givingBson((args) =>
    doc({ type: 'LineString', coordinates: positions(args) }),
  ),
  'GeoJson.Polygon': givingBson((args) => doc({ type: 'Polygon', coordinates: [positions(args)] })),
};

/** A blank for the text may be filled with the ObjectId itself. */
export function readObjectId(args: CallArguments): BsonValue {
  const given = args.next('value');
  const value = heldValue(given);
  return value?.type === 'objectId' ? value : objectIdFromHex(args.reader.asText(given));
}

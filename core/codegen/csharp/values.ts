import {
  type BsonDocument,
  type BsonOf,
  type BsonValue,
  binaryToUuid,
  bytesToBase64,
  decimalToString,
} from '../../bson';
import { call, list, quote } from '../layout';
import { calendarParts, hasUsualFlags, type SpellValue, spellDouble, speller } from '../spelling';

export const initializer = (head: string, items: readonly string[]): string =>
  list(`${head} {`, items, '}', { pad: ' ', breaks: 'own-lines' });

function document({ fields }: BsonDocument, inner: SpellValue): string {
  const pairs = fields.map(({ name, value }) => `${quote(name)}, ${inner(value)}`);
  return pairs.length < 2
    ? `new BsonDocument(${pairs.join('')})`
    : initializer(
        'new BsonDocument',
        pairs.map((pair) => `{ ${pair} }`),
      );
}

function binary(value: BsonOf<'binary'>): string {
  const uuid = binaryToUuid(value, 'csharp');
  return uuid
    ? call(
        'new BsonBinaryData',
        `Guid.Parse("${uuid}")`,
        `GuidRepresentation.${value.subtype === 4 ? 'Standard' : 'CSharpLegacy'}`,
      )
    : call(
        'new BsonBinaryData',
        `Convert.FromBase64String("${bytesToBase64(value.bytes)}")`,
        `(BsonBinarySubType)${value.subtype}`,
      );
}

/**
 * Every spelling here is valid both as a `BsonValue` and as a plain argument of a builder method.
 */
export const spell = speller('The C# driver', {
  document,
  array: ({ items }, inner) =>
    items.length === 0 ? 'new BsonArray()' : initializer('new BsonArray', items.map(inner)),
  string: ({ value }) => quote(value),
  boolean: ({ value }) => `${value}`,
  null: () => 'BsonNull.Value',
  int32: ({ value }) => `${value}`,
  int64: ({ value }) => `${value}L`,
  double: ({ value }) =>
    spellDouble(value, 'double.NaN', 'double.PositiveInfinity', 'double.NegativeInfinity'),
  decimal128: ({ bytes }) => `Decimal128.Parse("${decimalToString(bytes)}")`,
  objectId: ({ hex }) => `ObjectId.Parse("${hex}")`,
  date({ millis }): string {
    const parts = calendarParts(millis);
    return parts
      ? `new DateTime(${parts.join(', ')}, DateTimeKind.Utc)`
      : `new BsonDateTime(${millis}L)`;
  },
  // With one argument, the constructor would look for slashes and flags in the pattern.
  regex: (value) =>
    hasUsualFlags(value)
      ? `new BsonRegularExpression(${quote(value.pattern)}, "${value.flags}")`
      : undefined,
  binary,
  timestamp: ({ seconds, increment }) => `new BsonTimestamp(${seconds | 0}, ${increment | 0})`,
  minKey: () => 'BsonMinKey.Value',
  maxKey: () => 'BsonMaxKey.Value',
  undefined: () => 'BsonUndefined.Value',
  symbol: ({ value }) => `BsonSymbolTable.Lookup(${quote(value)})`,
  code: ({ code }) => `new BsonJavaScript(${quote(code)})`,
  codeWithScope: ({ code, scope }, inner) =>
    call('new BsonJavaScriptWithScope', quote(code), inner(scope)),
});

/** A plain array where C# can tell its type. */
export function spellList(items: readonly BsonValue[]): string {
  const kinds = new Set(
    items.map((item) =>
      item.type === 'date' && !calendarParts(item.millis) ? 'BsonDateTime' : item.type,
    ),
  );
  return kinds.size === 1
    ? initializer('new[]', items.map(spell))
    : spell({ type: 'array', items });
}

/** For parameters declared as `int` or `long`. */
export function wholeNumber(value: BsonValue | undefined): string | undefined {
  const number =
    value?.type === 'int32' || value?.type === 'int64' || value?.type === 'double'
      ? Number(value.value)
      : Number.NaN;
  return Object.is(number | 0, number) ? `${number}` : undefined;
}

/** Undefined unless every part could be written. */
export function allOrNone(parts: readonly (string | undefined)[]): string[] | undefined {
  const written = parts.filter((part) => part !== undefined);
  return written.length === parts.length ? written : undefined;
}

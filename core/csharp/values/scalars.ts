/** How the driver's serializers store single values. */

import { storedOrder } from '../../advice/uuids';
import {
  type BsonType,
  type BsonValue,
  binaryToUuid,
  bsonDate,
  bsonInt64,
  bsonString,
  build,
  type DottedPath,
  doc,
  isUuidText,
  millisToIso,
  objectIdFromHex,
  uuidToBinary,
} from '../../bson';
import { DocentError } from '../../errors';
import { millisToTicks } from '../../meanings/dates';
import { enumText, parseEnum } from '../classes/enums';
import { NUMBER_TYPE, type ShapeForm, shapeName } from '../classes/shapes';
import { bsonMeaning, type ExpressionMeaning } from './meaning';
import { sampledField } from './members';
import { castNumber, numberText, parseNumber } from './numbers';
import type { CSharpReader } from './reader';

const NUMBER_FORMS = new Map(
  Object.entries({ Int32: 'int', Int64: 'long', Double: 'double', Decimal128: 'decimal' }),
);
export const NUMBER_NAMES: Partial<Record<BsonType, string>> = {
  int32: 'int',
  int64: 'long',
  double: 'double',
  decimal128: 'decimal',
};
const GUID_ORDERS = new Map(
  Object.entries({
    Standard: 'standard',
    CSharpLegacy: 'csharp',
    JavaLegacy: 'java',
    PythonLegacy: 'python',
  } as const),
);

const width = (type: string): number =>
  /^(float|double|decimal)$/.test(type) ? 2 : /^u?long$/.test(type) ? 1 : 0;

function unsupported({ type, representation }: ShapeForm<'scalar'>): never {
  throw new DocentError(
    'bad-value',
    `Docent cannot tell how this ${type} is stored${representation ? ` as ${representation}` : ''}.`,
  );
}

export const guidText = (text: string): string =>
  binaryToUuid(uuidToBinary(text, 'standard'), 'standard') ?? text;

/** A Guid whose class does not say how it is stored. */
function guidBySample(reader: CSharpReader, text: string, path: DottedPath | undefined): BsonValue {
  const field = sampledField(reader, path);
  const order = storedOrder(field?.values ?? [], reader.options.uuidOrder ?? 'unspecified');
  const isText =
    !order && [...(field?.types ?? []), ...(field?.elementTypes ?? [])].includes('string');
  const isOld = reader.options.driver === 2;
  reader.assume(
    order || isText
      ? `The Guid for ${path} is taken to be stored like those in the sample.`
      : isOld
        ? 'A Guid is taken to be stored in the legacy C# order, which is the default of driver 2.x.'
        : 'Nothing shows how a Guid is stored, so it is taken to be a standard UUID. Driver 3.x throws unless a representation is set.',
  );
  return isText ? bsonString(text) : uuidToBinary(text, order ?? (isOld ? 'csharp' : 'standard'));
}

function storeNumber(
  reader: CSharpReader,
  value: BsonValue,
  shape: ShapeForm<'scalar'>,
  byName: boolean,
): BsonValue {
  const own = NUMBER_NAMES[value.type] ?? '';
  // C# converts the field to a wider value's type. With a field's name, nothing is converted at all.
  const keepsType = own !== shape.type && (byName || width(own) > width(shape.type));
  const type = keepsType ? own : shape.type;
  const usual = type === 'decimal' && reader.options.driver === 2 ? 'String' : undefined;
  const representation =
    (keepsType && shape.representation !== 'String' ? undefined : shape.representation) ?? usual;
  if (representation === 'String') return bsonString(numberText(value) ?? '');
  const form = representation ? NUMBER_FORMS.get(representation) : type === 'uint' ? 'int' : type;
  const stored = castNumber(value, form ?? unsupported(shape));
  if (width(form ?? '') < 2 && Number(numberText(stored)) !== Number(numberText(value)))
    throw new DocentError(
      'bad-value',
      `${numberText(value)} does not fit an ${representation}, so the driver throws.`,
    );
  return stored;
}

function storeDate(
  reader: CSharpReader,
  millis: bigint,
  offset: number,
  shape: ShapeForm<'scalar'>,
): BsonValue {
  const hasOffset = shape.type === 'DateTimeOffset';
  const ticks = bsonInt64(millisToTicks(millis + BigInt(offset * 60_000)));
  const usual = hasOffset ? (reader.options.driver === 2 ? 'Array' : 'Document') : 'DateTime';
  const representation = shape.representation ?? usual;
  if (representation === 'DateTime') return bsonDate(millis);
  if (representation === 'Int64' && !hasOffset) return ticks;
  if (representation === 'Array' && hasOffset) return build([ticks, offset]);
  if (representation === 'Document' && shape.type !== 'DateOnly')
    return doc({
      DateTime: bsonDate(millis),
      Ticks: ticks,
      Offset: hasOffset ? offset : undefined,
    });
  return representation === 'String' && shape.type === 'DateOnly'
    ? bsonString(millisToIso(millis).slice(0, 10))
    : unsupported(shape);
}

function storeTimeSpan(millis: number, shape: ShapeForm<'scalar'>): BsonValue {
  if (shape.representation === 'Int64') return bsonInt64(BigInt(Math.round(millis * 10_000)));
  if ((shape.representation ?? 'String') !== 'String' || !Number.isInteger(millis))
    return unsupported(shape);
  const days = Math.floor(Math.abs(millis) / 86_400_000);
  const clock = new Date(Math.abs(millis))
    .toISOString()
    .slice(11, 23)
    .replace(/\.000$/, '')
    .replace(/\.\d+$/, '$&0000');
  return bsonString(`${millis < 0 ? '-' : ''}${days ? `${days}.` : ''}${clock}`);
}

/** What .NET makes of a value of another type, as the driver tries when a field is named by a string. */
export function convertScalar(meaning: ExpressionMeaning, type: string): ExpressionMeaning {
  const value = meaning.kind === 'bson' ? meaning.value : undefined;
  const text = value?.type === 'string' ? value.value : undefined;
  if (type === 'Guid') {
    const spelled =
      text !== undefined && isUuidText(text)
        ? guidText(text)
        : value && binaryToUuid(value, 'standard');
    return spelled ? { kind: 'guid', text: spelled } : meaning;
  }
  if (type === 'DateTimeOffset' && value?.type === 'date')
    return { kind: 'dateTimeOffset', millis: value.millis, offsetMinutes: 0 };
  if (type === 'string' && meaning.kind === 'guid') return bsonMeaning(meaning.text);
  if (type === 'string' && value)
    return bsonMeaning(value.type === 'objectId' ? value.hex : (numberText(value) ?? value));
  if (type === 'ObjectId' && text && /^[\da-f]{24}$/i.test(text))
    return bsonMeaning(objectIdFromHex(text));
  if (type === 'bool' && text && /^(true|false)$/i.test(text))
    return bsonMeaning(text.toLowerCase() === 'true');
  const number = text && /^-?\d+$/.test(text) ? parseNumber(text, type) : undefined;
  return number ? bsonMeaning(number) : meaning;
}

/** Undefined if the value is not of the shape's type. */
export function storeScalar(
  reader: CSharpReader,
  given: ExpressionMeaning,
  shape: ShapeForm<'scalar'>,
  { path, byName = false }: { path?: DottedPath; byName?: boolean },
): BsonValue | undefined {
  const { type, representation } = shape;
  // .NET has no conversion from a string to an ObjectId, so the driver sends the string.
  const meaning = byName && type === 'ObjectId' ? given : convertScalar(given, type);
  if (meaning.kind === 'guid' && type === 'Guid') {
    const order = GUID_ORDERS.get(shape.guidRepresentation ?? '');
    if (representation === 'String') return bsonString(meaning.text);
    return order ? uuidToBinary(meaning.text, order) : guidBySample(reader, meaning.text, path);
  }
  if (meaning.kind === 'timeSpan' && type === 'TimeSpan')
    return storeTimeSpan(meaning.millis, shape);
  if (meaning.kind === 'dateTimeOffset' && type === 'DateTimeOffset')
    return storeDate(reader, meaning.millis, meaning.offsetMinutes, shape);
  if (meaning.kind !== 'bson') return undefined;
  const { value } = meaning;
  if (
    byName &&
    value.type === 'string' &&
    (NUMBER_TYPE.test(type) || /^(bool|Date\w+|TimeSpan)$/.test(type))
  )
    throw new DocentError(
      'bad-value',
      `The driver converts this string to a ${type} by its machine's culture, or throws. Give a ${type}.`,
    );
  if (NUMBER_TYPE.test(type) && NUMBER_NAMES[value.type])
    return storeNumber(reader, value, shape, byName);
  if (value.type === 'date' && /^Date(Time|Only)$/.test(type))
    return storeDate(reader, value.millis, 0, shape);
  if (value.type === 'string' && type === 'char')
    return representation === 'String' ? value : build(value.value.charCodeAt(0));
  if (value.type === 'string' && type === 'string' && representation === 'ObjectId') {
    if (/^[\da-f]{24}$/i.test(value.value)) return objectIdFromHex(value.value);
    throw new DocentError(
      'bad-value',
      `"${value.value}" is not the 24 hexadecimal digits of an ObjectId, so the driver throws.`,
    );
  }
  if (value.type === 'objectId' && type === 'ObjectId' && representation === 'String')
    return bsonString(value.hex);
  if (value.type === 'boolean' && type === 'bool' && representation && representation !== 'Boolean')
    return representation === 'String'
      ? bsonString(`${value.value}`)
      : castNumber(
          build(Number(value.value)),
          NUMBER_FORMS.get(representation) ?? unsupported(shape),
        );
  const isUsual =
    !representation ||
    (type === 'byte[]' ? 'Binary' : type === 'bool' ? 'Boolean' : type).toLowerCase() ===
      representation.toLowerCase();
  return isUsual ? value : unsupported(shape);
}

export function storeEnum(
  meaning: ExpressionMeaning,
  shape: ShapeForm<'enum'>,
): BsonValue | undefined {
  const { declaration, representation } = shape;
  const value = meaning.kind === 'bson' ? meaning.value : undefined;
  const text = value?.type === 'string' ? value.value : value && numberText(value);
  const number =
    meaning.kind === 'enum'
      ? meaning.value
      : text === undefined
        ? undefined
        : parseEnum(declaration, text);
  if (number === undefined && text !== undefined)
    throw new DocentError('bad-value', `${shapeName(shape)} has no member ${text}.`);
  if (number === undefined) return undefined;
  if (representation === 'String') return bsonString(enumText(declaration, number));
  const isLong = representation
    ? representation === 'Int64'
    : /long$/.test(declaration.bases[0]?.name ?? '');
  return isLong ? bsonInt64(number) : build(Number(BigInt.asIntN(32, number)));
}

import { base64ToBytes } from '../bson/bytes';
import { isoToMillis } from '../bson/calendar';
import { decimalFromString } from '../bson/decimal';
import { doubleFromString, int32FromString, int64FromString } from '../bson/numbers';
import { objectIdFromHex } from '../bson/object-id';
import { uuidToBinary } from '../bson/uuid';
import { type BsonDocument, type BsonValue, bsonDate, getField } from '../bson/value';
import {
  buildCode,
  buildPointer,
  buildRegex,
  buildTimestamp,
  type ConstructorArgument,
  exactFields,
  refuse,
  requireText,
} from './arguments';

interface Wrapper {
  /** The one other name that may stand beside the wrapper's own. */
  readonly partner?: string;
  read(value: ConstructorArgument, partner: ConstructorArgument): BsonValue;
}

function readBinary(value: ConstructorArgument, legacyType: ConstructorArgument): BsonValue {
  const [data, subtype] = legacyType
    ? [value, legacyType]
    : exactFields(value, '$binary', 'base64', 'subType');
  const digits = requireText(subtype, 'A subtype');
  if (!/^[0-9a-f]{1,2}$/i.test(digits)) refuse('A subtype is one or two hexadecimal digits.');
  const bytes = base64ToBytes(requireText(data, 'Base64 data'));
  return { type: 'binary', subtype: Number.parseInt(digits, 16), bytes };
}

function readDate(value: ConstructorArgument): BsonValue {
  if (value?.type === 'string') return bsonDate(isoToMillis(value.value));
  if (value?.type === 'int64') return bsonDate(value.value);
  // The specification refuses a small bare number, which is usually seconds by mistake.
  if (value?.type === 'int32' && value.value === 0) return bsonDate(0n);
  return refuse(
    '$date must be an ISO date in quotes, or milliseconds as an Int64.',
    'For a moment close to 1970, write { "$date": { "$numberLong": "42" } }.',
  );
}

function readUuid(value: ConstructorArgument): BsonValue {
  return uuidToBinary(requireText(value, '$uuid'), 'standard');
}

function readRegex(value: ConstructorArgument): BsonValue {
  const [pattern, options] = exactFields(value, '$regularExpression', 'pattern', 'options');
  return buildRegex(requireText(pattern, 'A pattern'), requireText(options, 'The options'));
}

const isOne = (value: ConstructorArgument): boolean => value?.type === 'int32' && value.value === 1;

/** `$regex`, `$options` and `$type` are absent on purpose: they are query operators. */
const WRAPPERS: Readonly<Record<string, Wrapper>> = {
  $oid: { read: (value) => objectIdFromHex(requireText(value, '$oid')) },
  $numberInt: { read: (value) => int32FromString(requireText(value, '$numberInt')) },
  $numberLong: { read: (value) => int64FromString(requireText(value, '$numberLong')) },
  $numberDouble: { read: (value) => doubleFromString(requireText(value, '$numberDouble')) },
  $numberDecimal: { read: (value) => decimalFromString(requireText(value, '$numberDecimal')) },
  $date: { read: readDate },
  $binary: { partner: '$type', read: readBinary },
  $uuid: { read: readUuid },
  $regularExpression: { read: readRegex },
  $timestamp: { read: (value) => buildTimestamp(exactFields(value, '$timestamp', 't', 'i')) },
  $code: { partner: '$scope', read: buildCode },
  $symbol: { read: (value) => ({ type: 'symbol', value: requireText(value, '$symbol') }) },
  $dbPointer: { read: (value) => buildPointer(exactFields(value, '$dbPointer', '$ref', '$id')) },
  $minKey: { read: (value) => (isOne(value) ? { type: 'minKey' } : refuse('$minKey must be 1.')) },
  $maxKey: { read: (value) => (isOne(value) ? { type: 'maxKey' } : refuse('$maxKey must be 1.')) },
  $undefined: {
    read: (value) =>
      value?.type === 'boolean' && value.value
        ? { type: 'undefined' }
        : refuse('$undefined must be true.'),
  },
};

export function isWrapperName(name: string): boolean {
  return name.charCodeAt(0) === 36 && Object.hasOwn(WRAPPERS, name);
}

/** The value that an Extended JSON wrapper such as `{ "$oid": "…" }` stands for. */
export function unwrap(name: string, document: BsonDocument): BsonValue {
  const wrapper = WRAPPERS[name];
  if (!wrapper) return document;
  const partner = wrapper.partner ? getField(document, wrapper.partner) : undefined;
  if (document.fields.length !== (partner ? 2 : 1)) {
    refuse(
      `${name} marks an Extended JSON value, so no other field can stand beside it.`,
      `For a field that really has this name, write ["${name}"].`,
    );
  }
  return wrapper.read(getField(document, name), partner);
}

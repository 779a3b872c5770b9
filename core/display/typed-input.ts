import { decimalFromString, decimalToString } from '../bson/decimal';
import { doubleFromString, int32FromString, int64FromString } from '../bson/numbers';
import { newObjectId, objectIdFromHex } from '../bson/object-id';
import { TYPE_LABELS } from '../bson/types';
import { hasLoneSurrogate } from '../bson/utf8';
import { binaryToUuid, isUuidText, uuidToBinary } from '../bson/uuid';
import {
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDate,
  bsonDocument,
  bsonString,
} from '../bson/value';
import { DocentError } from '../errors';
import { parseValue } from '../syntax/parse';
import { printForInput } from '../syntax/print';
import { formatDate, parseDate } from './dates';
import type { DisplaySettings } from './settings';

/** What a typed input shows: bare where the type says enough, and shell syntax elsewhere. */
export function editText(value: BsonValue, settings: DisplaySettings): string {
  if (value.type === 'string') return value.value;
  if (value.type === 'int64') return String(value.value);
  if (value.type === 'objectId') return value.hex;
  if (value.type === 'date') return formatDate(value.millis, settings);
  const { uuidOrder } = settings;
  const shell = printForInput(value, settings);
  if (value.type === 'decimal128' && shell.startsWith('Decimal128(')) {
    return decimalToString(value.bytes);
  }
  return binaryToUuid(value, uuidOrder) ?? shell;
}

type BareReader = (text: string, settings: DisplaySettings, previous?: BsonValue) => BsonValue;

function readBinary(text: string, settings: DisplaySettings, previous?: BsonValue): BsonValue {
  if (!isUuidText(text)) {
    throw new DocentError('bad-value', 'Binary data is a UUID, or written as BinData(0, "AQID").');
  }
  if (previous?.type !== 'binary' || previous.subtype !== 3) return uuidToBinary(text, 'standard');
  if (settings.uuidOrder !== 'unspecified') return uuidToBinary(text, settings.uuidOrder);
  throw new DocentError(
    'bad-value',
    'This field holds a legacy UUID, and its byte order is not chosen.',
    'Choose one in the display settings, or write CSUUID("…"), JUUID("…") or PYUUID("…").',
  );
}

function readBoolean(text: string): BsonValue {
  if (/^(true|false)$/i.test(text)) return bsonBoolean(text.toLowerCase() === 'true');
  throw new DocentError('bad-value', 'A Boolean is true or false.');
}

const BARE_READERS: Partial<Record<BsonType, BareReader>> = {
  int32: int32FromString,
  int64: int64FromString,
  double: doubleFromString,
  decimal128: decimalFromString,
  objectId: objectIdFromHex,
  boolean: readBoolean,
  date: (text, settings) => bsonDate(parseDate(text, settings)),
  binary: readBinary,
};

/**
 * Reads text as a value of exactly this type, or throws. `previous` is the value being replaced.
 */
export function parseTyped(
  text: string,
  type: BsonType,
  settings: DisplaySettings,
  previous?: BsonValue,
): BsonValue {
  if (type === 'string') {
    if (!hasLoneSurrogate(text)) return bsonString(text);
    throw new DocentError('bad-value', 'This text holds half of a surrogate pair.');
  }
  const readBare = BARE_READERS[type];
  const isConstructor = /^[\s(]*[A-Za-z][\w. ]*\(|\bDate\b/.test(text);
  if (readBare && !isConstructor) return readBare(text.trim(), settings, previous);
  const value = parseValue(text);
  if (value.type === type) return value;
  throw new DocentError(
    'wrong-type',
    `This is of type ${TYPE_LABELS[value.type]}, not ${TYPE_LABELS[type]}.`,
    'To store another type, change the type first.',
  );
}

/** A starting value for a field that has just been given this type. */
export function defaultValue(type: BsonType): BsonValue {
  switch (type) {
    case 'string':
    case 'symbol':
      return { type, value: '' };
    case 'int32':
    case 'double':
      return { type, value: 0 };
    case 'int64':
      return { type, value: 0n };
    case 'decimal128':
      return decimalFromString('0');
    case 'boolean':
      return bsonBoolean(false);
    case 'date':
      return bsonDate(BigInt(Math.floor(Date.now() / 1000)) * 1000n);
    case 'objectId':
      return newObjectId();
    case 'document':
      return bsonDocument();
    case 'array':
      return bsonArray([]);
    case 'binary':
      return { type, subtype: 0, bytes: new Uint8Array() };
    case 'regex':
      return { type, pattern: '.*', flags: '' };
    case 'timestamp':
      return { type, seconds: Math.floor(Date.now() / 1000), increment: 1 };
    case 'code':
      return { type, code: '' };
    case 'codeWithScope':
      return { type, code: '', scope: bsonDocument() };
    case 'dbPointer':
      return { type, namespace: '', hex: newObjectId().hex };
    default:
      return { type };
  }
}

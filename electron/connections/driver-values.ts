import { BSON } from 'mongodb';
import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  encode,
  type Path,
} from '../../core/bson';
import { describeUnwritable, findUnwritable, type Unwritable } from '../../core/edit';
import { DocentError } from '../../core/errors';
import { logged } from '../storage/log';

/** A Map, because a plain object would move integer-like names to the front. */
export type DriverDocument = Map<string, unknown>;

/** A value that the driver serializes to the same bytes. Throws, naming the field, if none exists. */
export function toDriver(value: BsonValue): unknown {
  refuseUnwritable(value);
  return convert(value, []);
}

export function toDriverDocument(document: BsonDocument): DriverDocument {
  refuseUnwritable(document);
  return convertFields(document, []);
}

function unwritableError(found: Unwritable): DocentError {
  const hint = 'Change or remove that field first. Edits to other fields leave it as it is.';
  return new DocentError('unwritable', describeUnwritable(found), hint);
}

function refuseUnwritable(value: BsonValue): void {
  const found = findUnwritable(value);
  if (found) throw unwritableError(found);
}

type Trail = (string | number)[];

function convertChild(value: BsonValue, trail: Trail, segment: string | number): unknown {
  trail.push(segment);
  const converted = convert(value, trail);
  trail.pop();
  return converted;
}

function convertFields(document: BsonDocument, trail: Trail): DriverDocument {
  const map: DriverDocument = new Map();
  for (const { name, value } of document.fields) map.set(name, convertChild(value, trail, name));
  return map;
}

/**
 * Checks that the driver writes the same bytes, for values where that depends on the JavaScript
 * engine or the driver's validation.
 */
function verified(value: BsonValue, converted: unknown, path: Path): unknown {
  let written: Uint8Array | undefined;
  try {
    written = BSON.serialize({ v: converted });
  } catch (error) {
    logged('serialize an unusual value')(error);
  }
  if (written && Buffer.from(encode(bsonDocument([['v', value]]))).equals(written))
    return converted;
  throw unwritableError({ path, reason: 'holds an unusual form of its type' });
}

function nanWithBits(bits: bigint): BSON.Double {
  return new BSON.Double(new Float64Array(BigUint64Array.of(bits).buffer)[0] ?? Number.NaN);
}

const VECTOR_SUBTYPE = 9;

function convert(value: BsonValue, trail: Trail): unknown {
  switch (value.type) {
    case 'string':
    case 'boolean':
      return value.value;
    case 'document':
      return convertFields(value, trail);
    case 'array':
      return value.items.map((item, index) => convertChild(item, trail, index));
    case 'int32':
      return new BSON.Int32(value.value);
    case 'int64':
      return BSON.Long.fromBigInt(value.value);
    case 'double':
      if (!Number.isNaN(value.value)) return new BSON.Double(value.value);
      return verified(value, nanWithBits(value.nanBits ?? 0x7ff8_0000_0000_0000n), trail);
    case 'decimal128':
      return new BSON.Decimal128(value.bytes);
    case 'objectId':
      return BSON.ObjectId.createFromHexString(value.hex);
    case 'date': {
      const millis = Number(value.millis);
      const date = new Date(millis);
      if (!Number.isNaN(date.getTime())) return date;
      // Beyond the range of Date, but the driver only ever asks for getTime.
      return verified(value, Object.assign(new Date(0), { getTime: () => millis }), trail);
    }
    case 'binary': {
      const binary = new BSON.Binary(value.bytes, value.subtype);
      return value.subtype === VECTOR_SUBTYPE ? verified(value, binary, trail) : binary;
    }
    case 'regex':
      return new BSON.BSONRegExp(value.pattern, value.flags);
    case 'timestamp':
      return new BSON.Timestamp({ t: value.seconds, i: value.increment });
    case 'symbol':
      return new BSON.BSONSymbol(value.value);
    case 'code':
      return new BSON.Code(value.code);
    case 'codeWithScope':
      return new BSON.Code(value.code, convertFields(value.scope, trail));
    case 'minKey':
      return new BSON.MinKey();
    case 'maxKey':
      return new BSON.MaxKey();
    case 'null':
      return null;
    default:
      throw unwritableError({ path: trail, reason: 'has a deprecated type' });
  }
}

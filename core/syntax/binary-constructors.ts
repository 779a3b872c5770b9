import { base64ToBytes, bytesToHex, hexToBytes } from '../bson/bytes';
import { randomUuidText, type UuidOrder, uuidToBinary } from '../bson/uuid';
import type { BsonValue } from '../bson/value';
import { type ConstructorArgument, refuse, requireText, requireWholeNumber } from './arguments';
import type { ShellConstructor } from './shell-constructor';

function binary(subtype: ConstructorArgument | number, bytes: Uint8Array): BsonValue {
  const code =
    typeof subtype === 'object' ? requireWholeNumber(subtype, 'A subtype', 0, 255) : (subtype ?? 0);
  return { type: 'binary', subtype: code, bytes };
}

const base64 = (data: ConstructorArgument): Uint8Array =>
  base64ToBytes(requireText(data, 'Base64 data'));
const hex = (data: ConstructorArgument): Uint8Array =>
  hexToBytes(requireText(data, 'Hexadecimal data'));

function requireBytes(data: ConstructorArgument): Uint8Array {
  return data?.type === 'binary' ? data.bytes : refuse('Write binary data as BinData(0, "AQID").');
}

function requireItems(list: ConstructorArgument): readonly BsonValue[] {
  return list?.type === 'array' ? list.items : refuse('This needs an array of numbers.');
}

function byteList(list: ConstructorArgument, min: number, max: number): BsonValue {
  return binary(
    0,
    Uint8Array.from(requireItems(list), (item) => requireWholeNumber(item, 'Each item', min, max)),
  );
}

function floatList(list: ConstructorArgument): BsonValue {
  const floats = Float32Array.from(requireItems(list), (item) =>
    item.type === 'double' || item.type === 'int32' || item.type === 'int64'
      ? Number(item.value)
      : refuse('Each item must be a number.'),
  );
  return binary(0, new Uint8Array(floats.buffer));
}

/** Subtype 9 starts with the kind of element and the count of unused bits. */
function vector(kind: number, data: ConstructorArgument, padding?: ConstructorArgument): BsonValue {
  const bytes = new Uint8Array(requireBytes(data).length + 2);
  bytes.set([kind, padding ? requireWholeNumber(padding, 'The padding', 0, 7) : 0]);
  bytes.set(requireBytes(data), 2);
  return binary(9, bytes);
}

function uuid(text: ConstructorArgument, order: UuidOrder | 'standard'): BsonValue {
  // A UUID without quotes arrives as a standard one.
  if (text?.type === 'binary' && text.subtype === 4)
    return uuidToBinary(bytesToHex(text.bytes), order);
  return uuidToBinary(text ? requireText(text, 'A UUID') : randomUuidText(), order);
}

function buffer(data: ConstructorArgument, encoding: ConstructorArgument): BsonValue {
  const read = { hex, base64 }[requireText(encoding, 'The encoding') as 'hex' | 'base64'];
  const known = read === hex || read === base64;
  return known ? binary(0, read(data)) : refuse('The encoding must be "hex" or "base64".');
}

export const BINARY_CONSTRUCTORS: Readonly<Record<string, ShellConstructor>> = {
  UUID: { most: 1, build: ([text]) => uuid(text, 'standard') },
  CSUUID: { most: 1, build: ([text]) => uuid(text, 'csharp') },
  JUUID: { most: 1, build: ([text]) => uuid(text, 'java') },
  PYUUID: { most: 1, build: ([text]) => uuid(text, 'python') },
  BinData: { most: 2, build: ([subtype, data]) => binary(subtype, base64(data)) },
  HexData: { most: 2, build: ([subtype, data]) => binary(subtype, hex(data)) },
  MD5: { most: 1, build: ([data]) => binary(5, hex(data)) },
  Binary: { most: 2, build: ([data, subtype]) => binary(subtype, requireBytes(data)) },
  'Binary.createFromBase64': { most: 2, build: ([data, subtype]) => binary(subtype, base64(data)) },
  'Binary.createFromHexString': { most: 2, build: ([data, subtype]) => binary(subtype, hex(data)) },
  'Binary.fromInt8Array': { most: 1, build: ([data]) => vector(0x03, data) },
  'Binary.fromFloat32Array': { most: 1, build: ([data]) => vector(0x27, data) },
  'Binary.fromPackedBits': { most: 2, build: ([data, padding]) => vector(0x10, data, padding) },
  'Buffer.from': { most: 2, build: ([data, encoding]) => buffer(data, encoding) },
  Int8Array: { most: 1, build: ([list]) => byteList(list, -128, 127) },
  Uint8Array: { most: 1, build: ([list]) => byteList(list, 0, 255) },
  Float32Array: { most: 1, build: ([list]) => floatList(list) },
};

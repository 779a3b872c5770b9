import fc from 'fast-check';
import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonDocument,
  bytesToHex,
  decimalFromString,
} from '../../core/bson';
import { doubleFromBits } from '../../core/bson/decode';
import { findUnwritable } from '../../core/edit';

/** Every run sees the same cases. */
export const seeded = (numRuns: number) => ({ seed: 20_310_506, numRuns });

const bytes = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const hex = bytes(12).map((id) => bytesToHex(id));
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const awkward = fc.constantFrom(...'\\/"\'[]*$.\n\r\t\0 a1é\u2028\u200b\ufeff\u201c😀');
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ unit: awkward }));
const cstring = text.map((value) => value.replaceAll('\0', ''));

const plainName = fc.constantFrom('a', 'b', 'c', 'Z', 'zeta', '0', '3', '20', 'größe');
const oddName = fc.constantFrom(
  ...[
    '',
    'v1.2',
    '$cost',
    '__proto__',
    'constructor',
    'toBSON',
    '_bsontype',
    'class',
    '$numberLong',
  ],
  ...['$oid', '$date', '$code', '$scope', '$regex', '$type', '$binary', '$undefined'],
);
const anyName = fc.oneof({ arbitrary: plainName, weight: 8 }, oddName, cstring);

const anyScalar: fc.Arbitrary<BsonValue> = fc.oneof(
  text.map((value) => ({ type: 'string', value }) as const),
  fc.integer().map((value) => ({ type: 'int32', value }) as const),
  int64.map((value) => ({ type: 'int64', value }) as const),
  fc.double().map((value) => ({ type: 'double', value }) as const),
  fc.integer({ min: -3, max: 3 }).map((value) => ({ type: 'double', value }) as const),
  fc.bigInt(0n, 2n ** 64n - 1n).map((bits) => doubleFromBits(bits | (0x7ffn << 52n))),
  bytes(16).map((stored) => ({ type: 'decimal128', bytes: stored }) as const),
  fc.tuple(int64, fc.integer({ min: -30, max: 5 })).map(([n, e]) => decimalFromString(`${n}E${e}`)),
  fc.boolean().map((value) => ({ type: 'boolean', value }) as const),
  hex.map((id) => ({ type: 'objectId', hex: id }) as const),
  fc
    .oneof(int64, fc.bigInt(-70_000_000_000_000n, 260_000_000_000_000n), fc.bigInt(0n, 2n ** 41n))
    .map((millis) => ({ type: 'date', millis }) as const),
  fc
    .tuple(fc.constantFrom(0, 1, 2, 3, 4, 5, 128, 144, 255), fc.oneof(fc.uint8Array(), bytes(16)))
    .map(([subtype, data]) => ({ type: 'binary', subtype, bytes: data }) as const),
  fc
    .tuple(cstring, fc.constantFrom('', 'i', 'ms', 'imsux', 'l', 'mi', 'g'))
    .map(([pattern, flags]) => ({ type: 'regex', pattern, flags }) as const),
  fc
    .tuple(uint32, uint32)
    .map(([seconds, increment]) => ({ type: 'timestamp', seconds, increment }) as const),
  text.map((code) => ({ type: 'code', code }) as const),
  text.map((value) => ({ type: 'symbol', value }) as const),
  fc
    .tuple(text, hex)
    .map(([namespace, id]) => ({ type: 'dbPointer', namespace, hex: id }) as const),
  fc.constantFrom<BsonValue[]>(
    { type: 'null' },
    { type: 'undefined' },
    { type: 'minKey' },
    { type: 'maxKey' },
    { type: 'timestamp', seconds: 0, increment: 0 },
  ),
);

function documentsOf(value: fc.Arbitrary<BsonValue>, unique: boolean): fc.Arbitrary<BsonDocument> {
  const entry = fc.tuple(anyName, value);
  const entries = unique
    ? fc.uniqueArray(entry, { maxLength: 5, selector: ([name]) => name })
    : fc.array(entry, { maxLength: 5 });
  return entries.map((list) => bsonDocument(list));
}

function valuesOf(
  scalar: fc.Arbitrary<BsonValue>,
  unique: boolean,
  depth: number,
): fc.Arbitrary<BsonValue> {
  if (depth === 0) return scalar;
  const inner = valuesOf(scalar, unique, depth - 1);
  const scoped = fc
    .tuple(text, documentsOf(scalar, unique))
    .map(([code, scope]) => ({ type: 'codeWithScope', code, scope }) as const);
  return fc.oneof(
    { arbitrary: scalar, weight: 10 },
    { arbitrary: documentsOf(inner, unique), weight: 5 },
    { arbitrary: fc.array(inner, { maxLength: 4 }).map(bsonArray), weight: 4 },
    scoped,
  );
}

/** Anything that BSON can hold. */
export const anyValue = valuesOf(anyScalar, false, 3);
export const anyDocument = documentsOf(anyValue, false);

/** Anything that the driver can write. */
export const writableValue = valuesOf(
  anyScalar.filter((value) => !findUnwritable(value)),
  true,
  3,
);
export const writableDocument = documentsOf(writableValue, true);

export interface Edit {
  /** Picks a child at each level, for as long as there are containers. */
  route: number[];
  action: 'set' | 'remove' | 'append' | 'insert' | 'move';
  name: string;
  value: BsonValue;
}

export const anyEdit: fc.Arbitrary<Edit> = fc.record({
  route: fc.array(fc.nat(20), { minLength: 1, maxLength: 4 }),
  action: fc.constantFrom('set', 'set', 'set', 'remove', 'append', 'append', 'insert', 'move'),
  name: anyName,
  value: writableValue,
});

export function applyEdit<Value extends BsonValue>(target: Value, edit: Edit): Value {
  const [pick = 0, ...route] = edit.route;
  const parent: BsonValue = target;
  if (parent.type !== 'document' && parent.type !== 'array') return target;
  const entries =
    parent.type === 'array'
      ? parent.items.map((value) => ({ name: '', value }))
      : [...parent.fields];
  const at = pick % Math.max(1, entries.length);
  const child = entries[at];
  const isNew = parent.type === 'array' || entries.every(({ name }) => name !== edit.name);
  const fresh = { name: edit.name, value: edit.value };
  if (child && route.length > 0 && /^(document|array)$/.test(child.value.type)) {
    entries[at] = { name: child.name, value: applyEdit(child.value, { ...edit, route }) };
  } else if (edit.action === 'append' && isNew) entries.push(fresh);
  else if (edit.action === 'insert' && isNew) entries.splice(at, 0, fresh);
  else if (edit.action === 'remove') entries.splice(at, 1);
  else if (edit.action === 'move') entries.push(...entries.splice(at, 1));
  else if (child) entries[at] = { name: child.name, value: edit.value };
  const items = entries.map(({ value }) => value);
  return (
    parent.type === 'array' ? bsonArray(items) : { type: 'document', fields: entries }
  ) as Value;
}

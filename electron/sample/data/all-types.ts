import {
  Binary,
  BSONRegExp,
  BSONSymbol,
  Code,
  Decimal128,
  type Document,
  Double,
  Long,
  MaxKey,
  MinKey,
  Timestamp,
} from 'mongodb';
import { Random } from './random';

function computedByServer(expression: string): Document {
  return { $function: { lang: 'js', args: [], body: `function () { return ${expression}; }` } };
}

/** The driver cannot write these two types, but the server's JavaScript engine can. */
export const DEPRECATED_TYPES_UPDATE: Document[] = [
  {
    $set: {
      deprecated: {
        $mergeObjects: [
          '$deprecated',
          computedByServer(`{
            undefined: undefined,
            dbPointer: new DBPointer('sample.places', ObjectId('64000000c0ffee0000000001')),
          }`),
        ],
      },
    },
  },
];

export function allTypes(): Document[] {
  const random = new Random(7);
  const at = new Date('2025-03-14T09:26:53.589Z');
  // Laid out like a randomly encrypted string: algorithm, key id, original type, cipher text.
  const encrypted = Uint8Array.of(2, ...random.uuidBytes(), 2, ...random.bytes(64));
  return [
    {
      _id: random.objectId(at),
      string: 'Grüße, 世界 🌍',
      emptyString: '',
      int32: 42,
      int64: Long.fromString('9007199254740993'),
      double: new Double(3.25),
      wholeDouble: new Double(4),
      specialDoubles: [-0, Number.NaN, Infinity, -Infinity].map((value) => new Double(value)),
      decimal128: Decimal128.fromString('7.10'),
      boolean: true,
      null: null,
      date: at,
      farDates: [new Date('0042-01-01T00:00:00Z'), new Date('9999-12-31T23:59:59.999Z')],
      timestamp: new Timestamp({ t: 1_741_944_413, i: 1 }),
      objectId: random.objectId(at),
      document: { nested: { deeper: 'value' } },
      array: [1, 'two', new Double(3), [4], { five: 5 }],
      binary: new Binary(random.bytes(12)),
      uuid: new Binary(random.uuidBytes(), Binary.SUBTYPE_UUID),
      legacyUuid: new Binary(random.uuidBytes(), Binary.SUBTYPE_UUID_OLD),
      md5: new Binary(random.bytes(16), Binary.SUBTYPE_MD5),
      encrypted: new Binary(encrypted, Binary.SUBTYPE_ENCRYPTED),
      userBinary: new Binary(Uint8Array.of(1, 2, 3), 0x90),
      regex: new BSONRegExp('^img/[0-9]+', 'i'),
      code: new Code('function () { return 1; }'),
      minKey: new MinKey(),
      maxKey: new MaxKey(),
      integerLikeNames: new Map([
        ['total', 30],
        ['2025', 20],
        ['2024', 10],
      ]),
      deprecated: {
        symbol: new BSONSymbol('legacy'),
        codeWithScope: new Code('function () { return limit; }', { limit: 10 }),
      },
    },
  ];
}

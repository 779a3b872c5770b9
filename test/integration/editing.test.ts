import fc from 'fast-check';
import { BSON, MongoClient } from 'mongodb';
import { describe, expect, test } from 'vitest';
import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  bsonInt32,
  bsonString,
  decode,
  encode,
  getField,
  setAt,
} from '../../core/bson';
import { DEFAULT_DISPLAY, editText, parseTyped } from '../../core/display';
import { planSave } from '../../core/edit';
import { parseDocument, parseValue, printDocument } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { findRow } from '../../electron/reads/find-row';
import { anyEdit, applyEdit, seeded, writableDocument } from '../support/arbitraries';
import { deleteDocument, insertDocuments, saveDocument } from '../support/engine';
import { spelled, useEditingServer } from './editing-support';

// A replica set, because it applies pipeline updates as computed differences.
const { seed, expectStored, stored, commands, other, uri } = useEditingServer({ replicaSet: true });
const findByKey = (collection, id: BsonValue) =>
  findRow(collection, encode(bsonDocument([['_id', id]])));
const field = (document: BsonDocument, name: string) => getField(document, name) as BsonValue;

/** Edits the text that the editor would show, saves, and checks the stored bytes. */
async function editAsText(text: string, from: string, to: string) {
  const collection = await seed([text]);
  const [before] = await stored(collection);
  const original = decode(before as Uint8Array);
  const shown = printDocument(original, 'shell', { indent: 0 });
  expect(shown).toBe(text);
  const edited = parseDocument(shown.replace(from, () => to));
  const result = await saveDocument(collection, original, edited);
  expect(result).toEqual({ status: 'saved', document: encode(edited) });
  await expectStored(collection, edited);
  return planSave(original, edited).kind;
}

describe('a save changes only what was edited', () => {
  test.each([
    'ratio: 4.0, n: 31415926, serial: Long("9007199254740993"), fee: Decimal128("7.10")',
    'hash: "abcdefabcdefabcdefabcdef", day: "2031-05-06"',
    String.raw`zeta: 1, "20": 2, "3": 3, blob: BinData(144, "AQID"), dir: "D:\\new\\table"`,
    'early: ISODate("0042-03-04T05:06:07.008Z"), late: ISODate("9999-12-31T23:59:59.999Z")',
    'never: new Date(9223372036854775807), nan: DoubleBits("fff8000000000000"), zero: -0.0',
    'seen: Timestamp(0, 0), $cost: 3, __proto__: { ["$numberLong"]: "5" }',
    'owner: { $ref: "people", $id: 7 }',
  ])('%s', async (fields) => {
    const text = `{ _id: 1, tag: "a", z: 0, ${fields} }`;
    expect(await editAsText(text, 'tag: "a"', 'tag: "b"')).toBe('operators');
    expect(await editAsText(text, 'tag: "a", z: 0', 'z: 0, tag: "a"')).toBe('replace');
  });

  test.each([
    ['{ _id: 1, "v1.2": "x", v1: { "2": "y" }, $cost: 3 }', '"x"', '"new"', 'replace'],
    ['{ _id: 1, "v1.2": "x", v1: { "2": "y" }, $cost: 3 }', '"y"', '"new"', 'operators'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: 1, z: 1, a: 1', 'replace'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: 1, a: 1, z: 1', 'operators'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: 1, "10": 1, "9": 1', 'replace'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: 1.0', 'operators'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: Timestamp(0, 0)', 'operators'],
    ['{ _id: 1, m: 1 }', 'm: 1', 'm: "$_id"', 'operators'],
    ['{ _id: 1, m: 1, n: 2 }', 'm: 1', 'k: "$_id"', 'replace'],
    ['{ _id: 1, m: { $ref: "a", $id: 7 } }', '7', '8', 'replace'],
    ['{ _id: 1, m: [1, 2, 3] }', '2, ', '', 'operators'],
    ['{ _id: 1, m: [0, 1, 2, 3, 4, 5, 6, 7, 8] }', '8', '8, 9, 10, 11', 'operators'],
  ])('%s: %s becomes %s', async (text, from, to, kind) => {
    expect(await editAsText(text, from, to)).toBe(kind);
  });

  test('no change, or a refused one, sends nothing', async () => {
    const original = parseDocument('{ _id: 1, ratio: 4.0 }');
    const collection = await seed([original]);
    commands.length = 0;
    const same = parseDocument(printDocument(original, 'shell'));
    expect(await saveDocument(collection, original, same)).toEqual({ status: 'unchanged' });
    const moved = parseDocument('{ _id: 2, ratio: 4.0 }');
    await expect(saveDocument(collection, original, moved)).rejects.toThrow('_id cannot change');
    expect(commands).toEqual([]);
  });

  test('typing into cells keeps their types, and a legacy UUID its subtype', async () => {
    const original = parseDocument(
      '{ _id: 1, d: 1.5, l: Long("1"), s: "x", u: BinData(3, "AAECAwQFBgcICQoLDA0ODw==") }',
    );
    const collection = await seed([original]);
    const settings = { ...DEFAULT_DISPLAY, uuidOrder: 'csharp' } as const;
    const uuid = editText(field(original, 'u'), settings);
    const search = toDriverDocument(parseDocument(`{ u: CSUUID("${uuid}") }`));
    expect(await collection.countDocuments(search)).toBe(1);
    let edited = original;
    for (const [name, text] of Object.entries({
      d: '9',
      l: '9',
      s: '9',
      u: `ff${uuid.slice(2)}`,
    })) {
      const old = field(original, name);
      edited = setAt(edited, [name], parseTyped(text, old.type, settings, old));
    }
    await saveDocument(collection, original, edited);
    await expectStored(
      collection,
      '{ _id: 1, d: 9.0, l: Long("9"), s: "9", u: BinData(3, "AAEC/wQFBgcICQoLDA0ODw==") }',
    );
  });

  test('fields that a projection hid survive', async () => {
    const collection = await seed(['{ _id: 1, a: 1, b: { c: 1, d: 2 } }']);
    const row = await collection.findOne({}, { projection: { 'b.c': 1 } });
    const whole = decode((await findByKey(collection, bsonInt32(Number(row?._id)))) as Uint8Array);
    await saveDocument(collection, whole, setAt(whole, ['b', 'c'], bsonInt32(5)));
    await expectStored(collection, '{ _id: 1, a: 1, b: { c: 5, d: 2 } }');
  });

  test('any edit of any document stores exactly the edited document', async () => {
    const collection = await seed([]);
    const withId = ({ fields }: BsonDocument): BsonDocument => ({
      type: 'document',
      fields: [
        { name: '_id', value: bsonInt32(1) },
        ...fields.filter(({ name }) => name !== '_id'),
      ],
    });
    const edits = fc.array(anyEdit, { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(writableDocument, edits, async (body, steps) => {
      const [original, edited] = [withId(body), withId(steps.reduce(applyEdit, body))];
      await collection.deleteMany({});
      expect((await insertDocuments(collection, [original])).failure).toBeUndefined();
      await expectStored(collection, original);
      await saveDocument(collection, original, edited);
      await expectStored(collection, edited);
      expect(await deleteDocument(collection, edited)).toBe('deleted');
    });
    await fc.assert(property, seeded(250));
  });
});

describe('_id', () => {
  const ids = [
    ...['42', '"42"', '{ y: 1, x: 2 }', '{ x: 2, y: 1 }', 'null', '"/4/"', '{ "a.b": 1 }', '"$x"'],
    ...['UUID("00010203-0405-0607-0809-0a0b0c0d0e0f")', '{ "2": 1, "1": /4/ }', 'MinKey()', 'NaN'],
  ];

  test.each(ids)('%s opens, saves and deletes, and no other does', async (id) => {
    const text = (each: string, n = 1) => `{ _id: ${each}, n: ${n} }`;
    const collection = await seed(ids.map((each) => text(each)));
    const found = (await findByKey(collection, parseValue(id))) as Uint8Array;
    expect(spelled(found)).toBe(text(id));
    await saveDocument(collection, decode(found), parseDocument(text(id, 2)));
    await expectStored(collection, ...ids.map((each) => text(each, each === id ? 2 : 1)));
    expect(await deleteDocument(collection, parseDocument(text(id, 2)))).toBe('deleted');
    await expectStored(collection, ...ids.filter((each) => each !== id).map((each) => text(each)));
  });

  test.each(['/4/', '{ $gt: 0 }', '{ $ne: null }', '42.0', 'null'])(
    '%s finds no other',
    async (id) => {
      const collection = await seed(['{ _id: 42 }', '{ _id: "42" }']);
      expect(await findByKey(collection, parseValue(id))).toBeUndefined();
    },
  );
});

describe('inserting', () => {
  test('puts _id first, adds one when missing, and keeps all else', async () => {
    const collection = await seed([]);
    const texts = [
      '{ "2": 1, "1": 1.0 }',
      '{ a: 1, _id: null }',
      '{ seen: Timestamp(0, 0), $cost: 3 }',
    ];
    const { inserted } = await insertDocuments(
      collection,
      texts.map((text) => parseDocument(text)),
    );
    expect(inserted).toBe(3);
    expect(
      (await stored(collection)).map((bytes) => spelled(bytes).replace(/"\w{24}"/, '')),
    ).toEqual([
      '{ _id: ObjectId(), "2": 1, "1": 1.0 }',
      '{ _id: null, a: 1 }',
      '{ _id: ObjectId(), seen: Timestamp(0, 0), $cost: 3 }',
    ]);
  });

  test.each([
    ['{ _id: 1 }', 'duplicate key'],
    ['{ _id: 1, seen: Timestamp(0, 0) }', 'duplicate key'],
    ['{ a: [{ b: undefined }] }', 'a[0].b has the deprecated type Undefined'],
    ['{ a: 1, a: 2 }', 'a is a repeated name'],
    ['{ v: BinData(9, "JwAA") }', 'v holds an unusual form'],
  ])('stops at %s and says why', async (bad, reason) => {
    const collection = await seed([]);
    const documents = ['{ _id: 1 }', '{ _id: 2 }', bad, '{ _id: 3 }'].map((text) =>
      parseDocument(text),
    );
    const { inserted, failure } = await insertDocuments(collection, documents);
    expect(inserted).toBe(2);
    expect(failure?.message).toContain(reason);
    await expectStored(collection, '{ _id: 1 }', '{ _id: 2 }');
  });

  test('finds the failing document in a later batch', async () => {
    const documents = Array.from({ length: 2500 }, (_, at) =>
      bsonDocument([['_id', bsonInt32(at % 2100)]]),
    );
    const collection = await seed([]);
    expect(await insertDocuments(collection, documents)).toMatchObject({
      inserted: 2100,
      failure: { code: 'duplicate-key' },
    });
    expect(await other(collection).countDocuments()).toBe(2100);
  });

  test('takes more than one command can carry', async () => {
    const big = bsonDocument([['text', bsonString('x'.repeat(6_000_000))]]);
    const collection = await seed([big, big, big]);
    expect(await other(collection).countDocuments()).toBe(3);
  });
});

test('a connection with w=0 still learns what happened', async () => {
  const { collectionName } = await seed(['{ _id: 1, n: 1 }']);
  const client = new MongoClient(uri(), { writeConcern: { w: 0 } });
  const collection = client.db('editing').collection(collectionName);
  const [original, edited] = [parseDocument('{ _id: 1, n: 1 }'), parseDocument('{ _id: 1, n: 2 }')];
  try {
    expect((await saveDocument(collection, original, edited)).status).toBe('saved');
    expect(await insertDocuments(collection, [edited])).toMatchObject({
      inserted: 0,
      failure: { code: 'duplicate-key' },
    });
    expect(await deleteDocument(collection, edited)).toBe('deleted');
  } finally {
    await client.close();
  }
});

describe('driver values', () => {
  test('serialize to the same bytes', () => {
    const property = fc.property(writableDocument, (document) => {
      expect(new Uint8Array(BSON.serialize(toDriverDocument(document)))).toEqual(encode(document));
    });
    fc.assert(property, seeded(500));
  });

  test('keep their order as a filter, a sort and a hint', async () => {
    const collection = await seed([
      '{ _id: 1, b: 1, "2": 2, d: { "2": 1, "1": 1 } }',
      '{ _id: 2, b: 2, "2": 1 }',
    ]);
    const driver = (text: string) => toDriverDocument(parseDocument(text));
    const keys = driver('{ b: 1, "2": 1 }') as Map<string, 1>;
    await collection.createIndex(keys);
    expect(await collection.find(driver('{ d: { "2": 1, "1": 1 } }')).toArray()).toHaveLength(1);
    const sorted = await collection.find({}, { sort: keys, hint: keys }).toArray();
    expect(sorted.map(({ _id }) => _id)).toEqual([1, 2]);
  });
});

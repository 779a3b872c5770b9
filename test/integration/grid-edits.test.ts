import { describe, expect, test } from 'vitest';
import { concatDocuments, decode, doc } from '../../core/bson';
import { readValueCount, valueCountStages } from '../../core/pipeline';
import { parseValue, printValue } from '../../core/syntax';
import { planColumnChange } from '../../core/update/column-change';
import { encodeCommand } from '../../core/writes';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { pathsBesideId } from '../../electron/writes/engine/identity';
import { bson, startTestBackend } from '../support/backend';
import { useDatabase } from '../support/database';
import { spelled } from './editing-support';

const db = useDatabase();
const stored = async (collection) =>
  (await collection.find({}, { raw: true, sort: { _id: 1 } }).toArray()).map(spelled);
const together = (...texts: string[]) => concatDocuments(texts.map(bson));

test('many edits are one undo entry, and each conflict, deletion or rejection affects only its row', async () => {
  const originals = [1, 2, 3, 4, 5].map((id) => `{ _id: ${id}, n: Long("${id}"), other: 0 }`);
  const { collection, target } = await db.collectionOf(originals.join('\n'));
  await db.client.db('test').command({ collMod: target.collection, validator: { n: { $lt: 50 } } });
  await collection.updateOne({ _id: 1 }, { $set: { other: 1 } });
  await collection.updateOne({ _id: 2 }, { $inc: { n: 1 } });
  await collection.deleteOne({ _id: 3 });
  const before = await stored(collection);
  const edited = [10, 20, 30, 99, 40].map(
    (n, at) => `{ _id: ${at + 1}, n: Long("${n}"), other: 0 }`,
  );

  const { outcomes, undoId } = await db.backend.call('documents/save-many', {
    ...target,
    originals: together(...originals),
    edited: together(...edited),
  });
  expect(outcomes.map(({ status }) => status)).toEqual([
    'saved',
    'conflict',
    'deleted',
    'rejected',
    'saved',
  ]);
  expect(await stored(collection)).toEqual([
    '{ _id: 1, n: Long("10"), other: 1 }',
    before[1],
    before[2],
    edited[4],
  ]);
  await db.backend.call('undo/run', { id: undoId, connectionId: target.connectionId });
  expect(await stored(collection)).toEqual(before);
});

test('on production, saving several documents needs the typed name', async () => {
  const { collection, target } = await db.collectionOf('{ _id: 1 } { _id: 2 }');
  const connectionId = await db.backend.connect(db.server.uri, { production: true });
  const input = {
    ...target,
    connectionId,
    originals: together('{ _id: 1 }', '{ _id: 2 }'),
    edited: together('{ _id: 1, a: 1 }', '{ _id: 2, a: 1 }'),
  };
  await expect(db.backend.call('documents/save-many', input)).rejects.toThrow(target.collection);
  expect(await collection.countDocuments({ a: 1 })).toBe(0);
  await db.backend.call('documents/save-many', { ...input, typed: target.collection });
  expect(await collection.countDocuments({ a: 1 })).toBe(2);
});

test('a shard key that merely starts like _id is a field of its own', () => {
  expect(pathsBesideId(['_id', '_id.a', '_idx', 'region'])).toEqual(['_idx', 'region']);
});

test('pending cell edits and partly inserted drafts outlast a restart', async () => {
  const first = await startTestBackend();
  const target = { connectionId: 'c', database: 'd', collection: 'e' };
  const drafts = [
    {
      id: 'a',
      target,
      text: '',
      changedAt: 1,
      cellEdits: { originals: bson('{ _id: 1 }'), edited: bson('{ _id: 1, a: 2 }') },
    },
    { id: 'b', target, text: '{}', changedAt: 2, inserted: bson('{ _id: 3 }') },
  ];
  for (const draft of drafts) await first.call('drafts/save', draft);
  await first.quit();
  const second = await startTestBackend({ directory: first.directory });
  const listed = await second.call('drafts/list', undefined);
  await second.stop();
  expect(listed.drafts.toSorted((a, b) => a.changedAt - b.changedAt)).toEqual(drafts);
});

describe("a column's change", () => {
  /** Gives the documents afterwards, and the ids that were announced as left out. */
  async function change(documents: string[], path: string, wanted) {
    const { collection, target } = await db.collectionOf(
      documents.map((fields, id) => `{ _id: ${id}, ${fields} }`).join('\n'),
    );
    const before = await stored(collection);
    const { command, leftOut } = planColumnChange({ filter: doc({}) }, path, wanted);
    const left = leftOut ? await collection.distinct('_id', toDriverDocument(leftOut)) : [];
    const { failure, undoId } = await db.backend.call('writes/run', {
      ...target,
      command: encodeCommand(command),
      expected: 0,
      typed: target.collection,
    });
    expect(failure).toBeUndefined();
    const after = await stored(collection);
    await db.backend.call('undo/run', { id: undoId, connectionId: target.connectionId });
    expect(await stored(collection)).toEqual(before);
    return { left, after: after.map((text) => text.replace(/^\{ _id: \d+,? ?| ?\}$/g, '')) };
  }

  test.each([
    [
      'int32',
      { '"12"': '12', '4.0': '4', 'Long("5")': '5', true: '1', null: 'null' },
      ['"12 kg"', '"007"', '"+49"', '4.7', '"4.7"', 'Long("3000000000")', '[1]', '""', 'NaN'],
    ],
    [
      'double',
      { 1: '1.0', '"0.5"': '0.5' },
      ['Long("9007199254740993")', '"1,5"', '"9007199254740993"', '"0.12345678901234567890123"'],
    ],
    [
      'decimal128',
      { '"7.10"': 'Decimal128("7.10")', 3: 'Decimal128("3")', 7.1: 'Decimal128("7.1")' },
      ['"x"', '"1.00000000000000000000000000000000000001"'],
    ],
    ['boolean', { '"false"': 'false', '"TRUE"': 'true', 0: 'false' }, ['"no"', '5']],
    [
      'string',
      { 12: '"12"', 'Decimal128("7.10")': '"7.10"', 1234567.5: '"1234567.5"', '100.0': '"100"' },
      ['{ a: 1 }'],
    ],
    [
      'date',
      { '"2031-05-06"': 'ISODate("2031-05-06T00:00:00.000Z")' },
      ['"soon"', '"01/02/2031"', '"1.2.2031"', '"2031-05-06T10:00:00.123456Z"'],
    ],
  ])(
    'converts to %s what it can without loss, and lists the rest beforehand',
    async (to, converted, failing) => {
      const values = [...Object.keys(converted), ...failing];
      const { left, after } = await change(
        [...values.map((value) => `v: ${value}`), 'other: 1'],
        'v',
        { kind: 'convert', to },
      );
      expect(after).toEqual([
        ...[...Object.values(converted), ...failing].map((value) => `v: ${value}`),
        'other: 1',
      ]);
      expect(left.map((id) => values[id])).toEqual(failing);
    },
  );

  test('renames without overwriting a field of the new name', async () => {
    expect(await change(['a: 1', 'a: 2, b: 3', 'c: 4'], 'a', { kind: 'rename', to: 'b' })).toEqual({
      after: ['b: 1', 'a: 2, b: 3', 'c: 4'],
      left: [1],
    });
  });

  test('sets text that looks like an expression as text, and lists where it has no place', async () => {
    const documents = ['a: { b: 1 }', 'a: [{ b: 1 }]', 'a: null', 'a: "x"', 'c: 1'];
    expect(await change(documents, 'a.b', { kind: 'set', value: parseValue('"$c"') })).toEqual({
      after: ['a: { b: "$c" }', 'a: [{ b: 1 }]', 'a: null', 'a: "x"', 'c: 1, a: { b: "$c" }'],
      left: [1, 2, 3],
    });
  });

  test('removes the field', async () => {
    expect((await change(['a: null, b: 1', 'b: 2'], 'a', { kind: 'remove' })).after).toEqual([
      'b: 1',
      'b: 2',
    ]);
  });
});

test('distinct values count documents, and tell null from missing', async () => {
  const { collection } = await db.collectionOf(
    '{ v: "a" } { v: ["a", "a", "b"] } { v: null } { } { } { } { v: [] } { v: "a", skip: true }',
  );
  const stages = valueCountStages(['v'], decode(bson('{ skip: null }')), 10).map((stage) =>
    toDriverDocument(stage),
  );
  const counts = (await collection.aggregate(stages, { raw: true }).toArray()).map((row) =>
    readValueCount(decode(row)),
  );
  expect(
    counts.map(({ value, count }) => `${value ? printValue(value, 'shell') : 'missing'} ${count}`),
  ).toEqual(['missing 3', '"a" 2', 'null 1', '"b" 1', '[] 1']);
});

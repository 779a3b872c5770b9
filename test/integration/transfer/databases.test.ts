/** Backups, restores, copies of databases, comparisons and syncs. They share one server. */

import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { BSON, type Document } from 'mongodb';
import { beforeAll, describe, expect, test } from 'vitest';
import { decode, printDocument } from '../../../core';
import { parseDocuments } from '../../../core/syntax';
import { toDriverDocument } from '../../../electron/connections/driver-values';
import { bson } from '../../support/backend';
import { fillUntidyDatabase, useDatabaseTransfers } from '../../support/databases';
import { holdCommand } from '../../support/hold-command';
import { createCollection, diceFrom, drawCollection } from '../../support/model/data';
import { storedText } from '../../support/transfer';

const {
  db,
  folder,
  on,
  snapshot,
  backUp,
  fromBackup,
  planRestore,
  restore,
  compare,
  sync,
  undo,
  exportTo,
  importFrom,
  write,
  choose,
} = useDatabaseTransfers();

let made = 0;
const freshDatabase = () => db.client.db(`d${++made}`);
const shell = (bytes?: Uint8Array) => bytes && printDocument(decode(bytes), 'shell', { indent: 0 });
const documentsIn = (text: string) => parseDocuments(text).map((one) => toDriverDocument(one));

describe('backups', () => {
  let original: Awaited<ReturnType<typeof snapshot>>;
  beforeAll(async () => {
    await fillUntidyDatabase(db.client.db('shop'));
    original = await snapshot('shop');
  });

  test.each([
    ['folder', false],
    ['archive', true],
  ] as const)(
    'the %s, gzipped: %s, comes back byte for byte, and its restore is undone',
    async (layout, gzip) => {
      const { path, documents } = await backUp('shop', `whole-${layout}`, { layout, gzip });
      const { databaseName: to } = freshDatabase();
      const from = await fromBackup(path, 'shop');
      const plans = await planRestore(from, to);
      expect(plans.find(({ name }) => name === 'readings')).toMatchObject({
        exists: false,
        missing: { count: 2500 },
      });
      const outcome = await restore(from, to, 'add');
      expect(outcome).toMatchObject({ inserted: documents, unwrittenCount: 0, notes: [] });
      expect(await snapshot(to)).toEqual(original);
      expect(await undo(outcome)).toMatchObject({ leftCount: 0 });
      expect(await snapshot(to)).toEqual({});
    },
  );

  test('the undo of a copy goes past system.js, which cannot be dropped', async () => {
    const [from, to] = [freshDatabase(), freshDatabase()];
    const collections = ['a', 'system.js', 'z'];
    for (const name of collections) await from.collection(name).insertOne({ _id: 'f' });
    const outcome = await restore(on(from.databaseName), to.databaseName, 'add', { collections });
    const undone = await undo(outcome);
    expect([undone.deleted, undone.failure]).toEqual([3, undefined]);
    expect(await snapshot(to.databaseName)).toEqual({});
  });

  test('each mode does what its plan showed to a database that has drifted, and is undone', async () => {
    const drifted = freshDatabase();
    const to = drifted.databaseName;
    await restore(on('shop'), to, 'add');
    const people = drifted.collection('people');
    await people.deleteOne({ _id: 1 });
    await people.updateOne({ _id: 2 }, { $set: { email: 'z' } });
    await people.insertOne({ _id: 9, email: 'extra' });
    await people.dropIndex('email');
    await people.createIndex({ email: -1 }, { name: 'email' });
    await people.createIndex({ other: 1 });
    await drifted.command({ collMod: 'people', validator: {} });
    await drifted.command({ collMod: 'adults', viewOn: 'people', pipeline: [] });
    await drifted.collection('readings').insertOne({ at: new Date(0), sensor: 7 });
    const before = await snapshot(to);
    const plans = await planRestore(on('shop'), to);
    expect(plans.find(({ name }) => name === 'people')).toMatchObject({
      missing: { count: 1 },
      changed: { count: 1 },
      extra: { count: 1 },
      same: 1,
    });
    expect(plans.find(({ name }) => name === 'log').obstacle).toMatch(/capped/);
    for (const [mode, counts] of Object.entries({
      add: [1, 0, 0],
      overwrite: [1, 1, 0],
      match: [1, 1, 2],
    })) {
      const outcome = await restore(on('shop'), to, mode);
      expect([outcome.inserted, outcome.updated, outcome.deleted, outcome.failure], mode).toEqual([
        ...counts,
        undefined,
      ]);
      if (mode === 'match') expect(await snapshot(to)).toEqual(original);
      expect(await undo(outcome), mode).toMatchObject({ leftCount: 0 });
      expect(await snapshot(to), mode).toEqual(before);
    }
    const { failure, deleted } = await restore(on('shop'), to, 'match', { confirmedDeletes: 0 });
    expect([failure.message, deleted]).toEqual([
      expect.stringContaining('than the 0 that you confirmed'),
      0,
    ]);
    const outdated = await restore(on('shop'), to, 'overwrite', { confirmedReplacements: 0 });
    expect(outdated.failure.message).toContain('replaced than the 0');
    expect(await snapshot(to)).toEqual(before);
  });

  test('an index or a validator that is newer than the preview stops a restore before it writes', async () => {
    const target = freshDatabase();
    const to = target.databaseName;
    const people = await target.createCollection('people');
    const confirm = async () => ({
      collections: ['people'],
      confirmedStructures: (await planRestore(on('shop'), to)).map((plan) => plan.structureDigest),
    });
    for (const change of [
      () => people.createIndex({ late: 1 }),
      () => target.command({ collMod: 'people', validator: { late: 1 } }),
    ]) {
      const outdated = await confirm();
      await change();
      const before = await snapshot(to);
      const { failure } = await restore(on('shop'), to, 'match', outdated);
      expect(failure.message).toContain('of people have changed since the preview');
      expect(await snapshot(to)).toEqual(before);
    }
    expect(await restore(on('shop'), to, 'match', await confirm())).toMatchObject({ inserted: 3 });
  });

  test('a database is not copied into itself under another name of its server', async () => {
    const connectionId = await db.backend.connect(db.server.uri.replace('127.0.0.1', 'localhost'));
    await expect(planRestore({ connectionId, database: 'shop' }, 'shop')).rejects.toMatchObject({
      code: 'same-collection',
      hint: expect.stringContaining('the same server'),
    });
  });

  test('measurements that a bucket has gained since the backup go only as confirmed deletions', async () => {
    const target = freshDatabase();
    const to = target.databaseName;
    const series = await target.createCollection('series', { timeseries: { timeField: 'at' } });
    await series.insertOne({ at: new Date(1.9e12) });
    const from = await fromBackup((await backUp(to, 'series', {})).path, to);
    await series.insertMany([1, 2].map((n) => ({ at: new Date(1.9e12 + n) })));
    expect(await restore(from, to, 'overwrite')).toMatchObject({ updated: 0, deleted: 0 });
    expect((await restore(from, to, 'match', { confirmedDeletes: 0 })).failure).toBeDefined();
    expect(await series.countDocuments()).toBe(3);
    const outcome = await restore(from, to, 'match', { confirmedDeletes: 2 });
    expect([outcome.updated, outcome.deleted, await series.countDocuments()]).toEqual([1, 2, 1]);
    await undo(outcome);
    expect(await series.countDocuments()).toBe(3);
  });

  test('a smaller capped collection, a folder of two dumps and an emptied gzip file are not restored', async () => {
    const target = freshDatabase();
    await target.createCollection('log', { capped: true, size: 4096, max: 1 });
    const { path } = await backUp('shop', 'twice', { collections: ['log', 'people'] });
    const packed = join(path, 'shop', 'people.bson.gz');
    writeFileSync(packed, '');
    const from = await fromBackup(path, 'shop');
    expect((await planRestore(from, target.databaseName)).map(({ obstacle }) => obstacle)).toEqual([
      expect.stringContaining('may not hold every document'),
      expect.stringContaining('both gzipped and plain'),
    ]);
    rmSync(join(path, 'shop', 'people.bson'));
    await expect(planRestore(from, 'shop')).rejects.toThrow('people.bson.gz is damaged');
  });

  test('an undo keeps what others have added, and skips a collection that is gone', async () => {
    const target = freshDatabase();
    const outcome = await restore(on('shop'), target.databaseName, 'add', {
      collections: ['people', 'types', 'log'],
    });
    await target.collection('people').insertOne({ _id: 'theirs', email: 'x' });
    await target.dropCollection('types');
    await undo(outcome);
    expect(Object.keys(await snapshot(target.databaseName))).toEqual(['people']);
    expect(await storedText(target.collection('people'))).toEqual([
      '{ _id: "theirs", email: "x" }',
    ]);
  });

  test('a damaged backup is found by the plan, and costs no stored document', async () => {
    const archive = (
      await backUp('shop', 'bad.archive', { layout: 'archive', collections: ['people'] })
    ).path;
    const bytes = readFileSync(archive);
    writeFileSync(
      archive,
      Buffer.from(bytes).fill('b', bytes.indexOf('ada@'), bytes.indexOf('ada@') + 1),
    );
    const dump = (await backUp('shop', 'bad', { collections: ['people'] })).path;
    truncateSync(join(dump, 'shop', 'people.bson'), 60);
    for (const [path, message] of [
      [archive, 'checksum'],
      [dump, 'people.bson is damaged'],
    ]) {
      const from = await fromBackup(path, 'shop');
      await expect(planRestore(from, 'shop')).rejects.toThrow(message);
      await expect(restore(from, 'shop', 'match')).rejects.toThrow(message);
    }
    writeFileSync(archive, bytes.subarray(0, bytes.lastIndexOf('\x02db\0') - 4));
    await expect(planRestore(await fromBackup(archive, 'shop'), 'shop')).rejects.toThrow(
      'cut short',
    );
    expect(await snapshot('shop')).toEqual(original);
  });

  test('a dump without metadata leaves the indexes alone, and an index that expires documents is told of', async () => {
    const target = freshDatabase();
    await target.collection('people').createIndex({ at: 1 }, { expireAfterSeconds: 60 });
    const { path } = await backUp('shop', 'bare', { collections: ['people'] });
    rmSync(join(path, 'shop', 'people.metadata.json'));
    expect(
      await restore(await fromBackup(join(path, 'shop'), 'shop'), target.databaseName, 'match'),
    ).toMatchObject({ inserted: 3, actions: 0 });
    const [{ caveat }] = await planRestore(on(target.databaseName), 'shop');
    expect(caveat).toMatch(/at_1 makes the server delete old documents of people, and undo cannot/);
  });

  test('a backup that is stopped leaves nothing, and none replaces a folder', async () => {
    const stop = new AbortController();
    const context = { signal: stop.signal, progress: () => stop.abort() };
    await expect(backUp('shop', 'stopped', {}, context)).rejects.toMatchObject({
      code: 'cancelled',
    });
    expect(readdirSync(folder).filter((name) => name.startsWith('stopped'))).toEqual([]);
    await expect(backUp('shop', 'whole-folder', {})).rejects.toThrow('exists already');
    expect(existsSync(join(folder, 'whole-folder', 'shop', 'a%2Fb+c%25.bson'))).toBe(true);
  });

  test('the buckets of a dump are imported as a time series, and never into a plain collection', async () => {
    const path = join(folder, 'whole-folder', 'shop', 'system.buckets.readings.bson');
    const target = freshDatabase();
    const into = { ...on(target.databaseName), collection: 'readings' };
    expect(await importFrom(path, into)).toMatchObject({ inserted: 2500, rejected: 0 });
    expect(await snapshot(target.databaseName)).toEqual({ readings: original.readings });
    await expect(importFrom(path, { ...on('shop'), collection: 'people' })).rejects.toThrow(
      'buckets of a time series',
    );
  });

  test('a workbook keeps text as text and every digit, and reads back', async () => {
    const { target } = await db.collectionOf(
      '{ _id: ObjectId("65f000000000000000000001"), t: "=1+1", z: "007", n: 5, big: Long("9007199254740993"), at: ISODate("2031-05-06T07:08:09.123Z"), a: { b: [true] }, c: "a\\r\\n\\u0007_x0041_ <&>", none: null }',
    );
    const { path } = await exportTo('a.xlsx', target, { format: 'xlsx' });
    await importFrom(path, { ...target, collection: 'sheet' });
    expect(await storedText(db.client.db('test').collection('sheet'))).toEqual([
      '{ _id: ObjectId("65f000000000000000000001"), t: "=1+1", z: "007", n: 5, big: "9007199254740993", at: ISODate("2031-05-06T07:08:09.123Z"), a: { b: [true] }, c: "a\\r\\n\\u0007_x0041_ <&>" }',
    ]);
    const long = await db.collectionOf([{ _id: 7, text: 'x'.repeat(32_768) }]);
    await expect(exportTo('b.xlsx', long.target, { format: 'xlsx' })).rejects.toThrow(
      /_id 7 .* 32,767 characters/,
    );
    expect(existsSync(join(folder, 'b.xlsx'))).toBe(false);
  });

  test('a merge shows the types that it would change, and tells of those that it has', async () => {
    const { target } = await db.collectionOf(
      '{ _id: 1, sku: "a", price: Decimal128("1.50") } { _id: 2, sku: "b", price: null }',
    );
    const path = write('prices.csv', 'sku,price\nb,3.5\na,2.5\nc,4.5\n');
    const options = { mode: 'merge', key: ['sku'], stopsAtError: false, withStructure: false };
    const effect = await db.backend.call('transfer/effect', {
      ...target,
      options,
      from: { file: await choose(path), choices: {} },
    });
    expect(effect).toMatchObject({
      inserted: 1,
      updated: 2,
      complete: true,
      typeChanges: [{ path: ['price'], from: 'decimal128', to: 'double', count: 1 }],
    });
    expect(shell(effect.changes[0].after)).toBe('{ _id: 1, sku: "a", price: 2.5 }');
    expect((await importFrom(path, target, options)).notes).toEqual([
      'Types have changed: price from Decimal128 to Double in 1 document.',
    ]);
  });
});

describe('compare and sync', () => {
  async function pairOf(
    left: string | Document[],
    right: string | Document[],
    indexes: Document[] = [],
  ) {
    const database = freshDatabase();
    for (const [name, given] of Object.entries({ left, right })) {
      await createCollection(database, name, { options: {}, indexes });
      await database
        .collection(name)
        .insertMany(typeof given === 'string' ? documentsIn(given) : given, {
          forceServerObjectId: true,
        });
    }
    const side = (collection: string) => ({ ...on(database.databaseName), collection });
    return {
      sides: { left: side('left'), right: side('right') },
      database,
      stored: (name: string) => storedText(database.collection(name)),
    };
  }
  const listed = async (comparison: string, kind: string, from = 0) =>
    db.backend.call('compare/page', { comparison, pair: 0, kind, from });

  // SYNC_SEEDS tries more of them.
  test.each(Array.from({ length: Number(process.env.SYNC_SEEDS ?? 3) }, (_, at) => at + 1))(
    'seed %i: the two are byte-identical after a sync, and as they were after its undo',
    async (seed) => {
      const dice = diceFrom(seed);
      const drawn = drawCollection(dice, dice.pick([8, 40, 130]), {}, false);
      const [key, into] = [seed % 3 === 0 ? 'code' : '_id', seed % 2 ? 'left' : 'right'];
      const shuffled = dice.shuffled(drawn.documents);
      const edits: ((one: Document) => Document[])[] = [
        (one) => [one],
        () => [],
        (one) => [one, drawn.fresh()],
        (one) => [{ ...one, n: new BSON.Double(1) }],
        ({ _id, code, ...rest }) => [{ _id, code, ...rest }],
        (one) => [{ ...one, _id: drawn.fresh()._id }],
      ];
      // Unique values move among the documents, in chains and in circles.
      const others = dice.shuffled(
        drawn.documents.flatMap((one, at) => dice.pick(edits)({ ...one, pos: shuffled[at].pos })),
      );
      const databases = { left: freshDatabase(), right: freshDatabase() };
      const indexes = [drawn.indexes[0], { key: { pos: 1 }, name: 'pos', unique: true }];
      await createCollection(databases.left, 'c', { ...drawn, indexes });
      await createCollection(databases.right, 'c', {
        ...drawn,
        indexes: [...indexes, { key: { tag: 1 }, name: 'tag' }],
      });
      await databases.left.collection('c').insertMany(drawn.documents);
      await databases.right.collection('c').insertMany(others);
      await databases[into === 'left' ? 'right' : 'left']
        .collection('new')
        .insertOne({ _id: 1, code: 'a' });
      const sides = {
        left: on(databases.left.databaseName),
        right: on(databases.right.databaseName),
      };
      const before = await snapshot(sides[into].database);
      const comparison = await compare(sides, { key: [key] });
      const { plan, outcome } = await sync(comparison, into);
      expect(outcome).toMatchObject({
        inserted: plan.insert,
        updated: plan.update,
        deleted: plan.delete,
        unwritten: [],
      });
      expect(await snapshot(sides.left.database)).toEqual(await snapshot(sides.right.database));
      expect(
        (await compare(sides)).pairs.map(({ counts, structure }) => [
          counts.different + counts.left + counts.right,
          structure,
        ]),
      ).toEqual([
        [0, []],
        [0, []],
      ]);
      const undoPlan = await db.backend.call('undo/plan', {
        connectionId: db.connectionId,
        id: outcome.undoId,
      });
      const undone = await undo(outcome);
      expect([undoPlan.leave, undone.leftCount, undoPlan.restore + undoPlan.delete]).toEqual([
        0,
        0,
        undone.restored,
      ]);
      expect(await snapshot(sides[into].database)).toEqual(before);
    },
  );

  test('keys of every type are paired in the order that the server sorts them', async () => {
    const ids =
      `MinKey(); null; NaN; -Infinity; Long("-9007199254740993"); -9007199254740992.0; Decimal128("0.1"); 0.1; 1; Long("9007199254740993");
      Decimal128("1E+400"); Infinity; ""; "B"; "a"; "a\\u0000"; "aa"; "é"; "\\uffee"; "😀"; {}; { a: 1 }; { b: 0 }; { a: "x" }; { a: 1, b: [2] }; { a: 1, b: [2, 1] };
      BinData(5, "AA=="); BinData(0, "/w=="); BinData(0, "AAA="); ObjectId("ff0000000000000000000000"); ObjectId("010000000000000000000001"); false; true;
      ISODate("1960-01-01"); ISODate("2031-01-01"); Timestamp(1, 9); Timestamp(4000000000, 1); MaxKey()`.split(
        ';',
      );
    const spell = (some: string[]) => some.map((id) => `{ _id: ${id} }`).join('\n');
    const { sides } = await pairOf(
      spell(ids.filter((_, at) => at % 3 !== 0)),
      spell(ids.filter((_, at) => at % 3 !== 1)),
    );
    expect((await compare(sides)).pairs[0].counts).toEqual({
      same: 12,
      left: 13,
      right: 13,
      different: 0,
      unpaired: 0,
    });
  });

  test('ignored fields are neither shown nor written, and documents without a key of their own are never synced', async () => {
    const { sides, stored } = await pairOf(
      '{ _id: 1, k: 1, at: 1, l: [{ p: 1, q: 1 }] } { _id: 2, k: 2, at: 1, l: [{ p: 1, q: 1 }] } { _id: 3, k: 3 } { _id: 4, k: 3 } { _id: 5 }',
      '{ _id: 11, k: 1, l: [{ p: 2, q: 1 }] } { _id: 12, k: 2, at: 2, l: [{ p: 2, q: 2 }] } { _id: 13, k: 3 } { _id: 14, k: [4] }',
    );
    const comparison = await compare(sides, { key: ['k'], ignored: ['_id', 'at', 'l.p'] });
    expect(comparison.pairs[0].counts).toEqual({
      same: 1,
      different: 1,
      left: 0,
      right: 0,
      unpaired: 5,
    });
    const [{ key, left }] = (await listed(comparison.id, 'different')).differences;
    expect([key, shell(left)]).toEqual(['2', '{ k: 2, l: [{ q: 1 }] }']);
    await sync(comparison, 'right');
    expect((await stored('right')).slice(1)).toEqual([
      '{ _id: 12, k: 2, at: 2, l: [{ p: 2, q: 1 }] }',
      '{ _id: 13, k: 3 }',
      '{ _id: 14, k: [4] }',
    ]);
  });

  test('an ignored field stays with its item when the items of an array move', async () => {
    const { sides, stored } = await pairOf(
      '{ _id: 1, l: [{ n: "b" }, { n: "c" }, { id: 7, n: "new" }] }',
      '{ _id: 1, l: [{ id: 7, n: "old", p: 7 }, { n: "a", p: 1 }, { n: "c", p: 3 }, { n: "b", p: 2 }] }',
    );
    await sync(await compare(sides, { ignored: ['l.p'] }), 'right');
    expect(await stored('right')).toEqual([
      '{ _id: 1, l: [{ n: "b", p: 2 }, { n: "c", p: 3 }, { id: 7, n: "new", p: 7 }] }',
    ]);
  });

  test('a document that the filter hides is not overwritten through a key that is shared', async () => {
    const hidden = '{ _id: 1, k: 1, s: "done" }';
    const { sides } = await pairOf(`${hidden} { _id: 2, k: 1, s: "open" }`, hidden);
    const { pairs } = await compare(sides, { key: ['k'], filter: bson('{ s: "open" }') });
    expect(pairs[0].counts).toEqual({ same: 0, different: 0, left: 0, right: 0, unpaired: 1 });
  });

  test('a counterpart behind the filter is not taken for missing among keys that a collation equates', async () => {
    const { sides, database } = await pairOf('{ _id: 1 }', '{ _id: 1, k: "ab", s: "open" }');
    const collation = { locale: 'en', strength: 2 };
    const cased = await database.createCollection('cased', { collation });
    await cased.insertMany(['AB', 'Ab', 'ab'].map((k) => ({ k })));
    const { pairs } = await compare(
      { ...sides, left: { ...sides.left, collection: 'cased' } },
      { key: ['k'], filter: bson('{ s: "open" }') },
    );
    expect(pairs[0].counts).toMatchObject({ right: 0, unpaired: 1 });
  });

  test('a document whose counterpart fails the filter is different, and not missing', async () => {
    const { sides } = await pairOf(
      '{ _id: 1, s: "open" } { _id: 2, s: "open" } { _id: 3, s: "done" }',
      '{ _id: 1, s: "done" }',
    );
    const { pairs } = await compare(sides, { filter: bson('{ s: "open" }') });
    expect(pairs[0].counts).toEqual({ same: 0, different: 1, left: 1, right: 0, unpaired: 0 });
  });

  test('only the chosen differences are synced, and none that has changed since', async () => {
    const many = (n: number) =>
      Array.from({ length: 4100 }, (_, _id) => ({ _id, n: _id % 30 === 0 ? n : 0 }));
    const { sides, database } = await pairOf(many(1), many(2));
    const comparison = await compare(sides);
    const first = await listed(comparison.id, 'different');
    const second = await listed(comparison.id, 'different', first.next);
    expect([first.differences.length, second.differences.length, second.next]).toEqual([
      100,
      37,
      undefined,
    ]);
    await database.collection('right').updateOne({ _id: 0 }, { $set: { theirs: true } });
    const except = [first.differences[0].id, second.differences[0].id];
    const { outcome } = await sync(comparison, 'right', { different: { all: false, except } });
    expect(outcome).toMatchObject({
      updated: 1,
      unwritten: [{ key: '{ _id: 0 }', reason: expect.stringContaining('Someone else') }],
    });
    expect(await database.collection('right').find({ n: 1 }).toArray()).toEqual([
      { _id: 3000, n: 1 },
    ]);
    await database.collection('right').createIndex({ theirs: 1 });
    await expect(sync(comparison, 'right')).rejects.toThrow('indexes or rules of right');
    await database.dropCollection('right');
    await database.createCollection('right');
    await expect(sync(comparison, 'right')).rejects.toThrow('since the comparison');
    await db.backend.call('compare/close', { comparison: comparison.id });
    expect(existsSync(join(db.backend.directory, 'reports', comparison.id))).toBe(false);
  });

  test('a swap of unique values that cannot be finished loses no document', async () => {
    const indexes = ['a', 'b'].map((name) => ({ key: { [name]: 1 }, name, unique: true }));
    const right = '{ _id: 1, a: 2, b: 1 }\n{ _id: 2, a: 1, b: 2 }\n{ _id: 3, a: 3, b: 9 }';
    const { sides, stored } = await pairOf(
      '{ _id: 1, a: 1, b: 9 } { _id: 2, a: 2, b: 2 }',
      right,
      indexes,
    );
    const { outcome } = await sync(await compare(sides), 'right', {
      right: { all: false, except: [] },
    });
    expect(outcome).toMatchObject({ inserted: 0, updated: 0, deleted: 0, unwrittenCount: 2 });
    expect((await stored('right')).sort()).toEqual(right.split('\n'));
    expect(await undo(outcome)).toMatchObject({ leftCount: 0 });
    expect((await stored('right')).sort()).toEqual(right.split('\n'));
  });

  /** The swap stays whole, and can be undone once the edit is gone. */
  async function expectSwapHeldByEdit({ right, stored, before, outcome }) {
    expect((await stored('right')).sort()).toEqual([
      '{ _id: 1, a: 2, theirs: true }',
      '{ _id: 2, a: 3 }',
      '{ _id: 3, a: 1 }',
    ]);
    await right.updateOne({ _id: 1 }, { $unset: { theirs: true } });
    expect(await undo(outcome)).toMatchObject({ leftCount: 0 });
    expect((await stored('right')).sort()).toEqual(before);
  }

  test('the undo of a swap loses no document when one of the swap has been edited since', async () => {
    const { sides, stored, database } = await pairOf(
      '{ _id: 1, a: 2 } { _id: 2, a: 3 } { _id: 3, a: 1 } { _id: 4, a: 4 }',
      '{ _id: 1, a: 1 } { _id: 2, a: 2 } { _id: 3, a: 3 }',
      [{ key: { a: 1 }, name: 'a', unique: true }],
    );
    const before = await stored('right');
    const { outcome } = await sync(await compare(sides), 'right');
    const right = database.collection('right');
    await right.updateOne({ _id: 1 }, { $set: { theirs: true } });
    expect(await undo(outcome)).toMatchObject({ deleted: 1, leftCount: 3 });
    await expectSwapHeldByEdit({ right, stored, before, outcome });
  });

  /** Syncs three documents that swap a value, and holds the undo at its first such command. */
  async function holdUndoOfSwap(command: string) {
    const { sides, stored, database } = await pairOf(
      '{ _id: 1, a: 2 } { _id: 2, a: 3 } { _id: 3, a: 1 }',
      '{ _id: 1, a: 1 } { _id: 2, a: 2 } { _id: 3, a: 3 }',
      [{ key: { a: 1 }, name: 'a', unique: true }],
    );
    const before = await stored('right');
    const { outcome } = await sync(await compare(sides), 'right');
    const held = await holdCommand(db.client, command, { mode: { times: 1 }, blockTimeMS: 500 });
    const undoing = undo(outcome);
    await held.reached();
    return { right: database.collection('right'), stored, before, outcome, undoing };
  }

  test('a document of a swap that cannot come back is reported as deleted', async () => {
    const { right, stored, before, outcome, undoing } = await holdUndoOfSwap('insert');
    await right.insertOne({ _id: 9, a: 1 });
    const missing = (await undoing).left.filter(({ message }) => message?.includes('deleted now'));
    expect(missing.map(({ key }) => BSON.deserialize(key))).toEqual([{ _id: 3 }]);
    expect(await right.distinct('_id')).toEqual([1, 2, 9]);
    await right.deleteOne({ _id: 9 });
    expect(await undo(outcome)).toMatchObject({ leftCount: 0 });
    expect((await stored('right')).sort()).toEqual(before);
  });

  test('the undo of a swap loses no document to an edit that comes while it runs', async () => {
    const { right, stored, before, outcome, undoing } = await holdUndoOfSwap('delete');
    await right.updateOne({ _id: 1 }, { $set: { theirs: true } });
    expect(await undoing).toMatchObject({ restored: 0, deleted: 0 });
    await expectSwapHeldByEdit({ right, stored, before, outcome });
  });

  test('a sync cannot reach a read-only side through another connection', async () => {
    const { sides } = await pairOf('{ _id: 1 }', '{ _id: 2 }');
    const connectionId = await db.backend.connect(db.server.uri, { readOnly: true });
    const comparison = await compare({ ...sides, right: { ...sides.right, connectionId } });
    await expect(sync(comparison, 'right')).rejects.toMatchObject({ code: 'other-server' });
  });
});

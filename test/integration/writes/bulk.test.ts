import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type BsonValue, bsonDocument, bsonInt32, concatDocuments } from '../../../core/bson';
import { parseDocument } from '../../../core/syntax';
import { toDriver } from '../../../electron/connections/driver-values';
import { seeded, writableDocument, writableValue } from '../../support/arbitraries';
import { bson } from '../../support/backend';
import { insertDocuments } from '../../support/engine';
import { insertRaw } from '../../support/insert-raw';
import { deletion, numbered, TOPOLOGIES, text, update, useWrites } from '../../support/writes';

const INCREMENT = update('{}', '{$inc: {n: 1}}');

describe.each(TOPOLOGIES)('bulk writes on %s', (_, options) => {
  const bench = useWrites(options);

  test('updates each match once, even as it moves ahead in the scanned index', async () => {
    const shop = await bench.fill(numbered(4500));
    await shop.other.createIndex({ n: 1 });
    const before = await shop.bytes();
    const command = update('{n: {$gte: 0}}', '{$inc: {n: 10000}}', {
      hint: parseDocument('{n: 1}'),
    });
    const done: unknown[] = [];
    const outcome = await shop.run(
      command,
      { expected: 4500 },
      { progress: (p) => done.push(p.done) },
    );
    expect(outcome).toMatchObject({ matched: 4500, modified: 4500, upserted: 0 });
    expect([done.length > 1, done.at(-1)]).toEqual([true, 4500]);
    expect(
      await shop.other.countDocuments({ $expr: { $eq: ['$n', { $add: ['$_id', 10_000] }] } }),
    ).toBe(4500);
    expect(await shop.undo(outcome.undoId)).toMatchObject({ restored: 4500, leftCount: 0 });
    expect(await shop.bytes()).toEqual(before);
    await expect(shop.undo(outcome.undoId)).rejects.toMatchObject({ code: 'undone' });
  });

  test('tells matched from modified, and gives the one document of a single update', async () => {
    const shop = await bench.fill(numbered(4));
    expect(await shop.run(update('{}', '{$max: {n: 2}}'))).toMatchObject({
      matched: 4,
      modified: 2,
    });
    const { change, ...counts } = await shop.run({ ...INCREMENT, method: 'updateOne' });
    expect(counts).toMatchObject({ matched: 1, modified: 1 });
    expect([text(change?.before), text(change?.after)]).toEqual([
      '{ _id: 0, n: 2 }',
      '{ _id: 0, n: 3 }',
    ]);
  });

  test('keeps ids apart that a collation takes as equal', async () => {
    const shop = await bench.fill(['{_id: "A", n: 0}', '{_id: "a", n: 0}']);
    const collation = parseDocument('{locale: "en", strength: 2}');
    await shop.run({ ...INCREMENT, method: 'updateOne', collation });
    const { undoId } = await shop.run({ ...INCREMENT, collation });
    expect(await shop.stored()).toEqual(['{ _id: "A", n: 2 }', '{ _id: "a", n: 1 }']);
    await shop.undo(undoId);
    expect(await shop.stored()).toEqual(['{ _id: "A", n: 1 }', '{ _id: "a", n: 0 }']);
  });

  test('deletes with a count and a sample, keeps indexes, and brings every byte back', async () => {
    const shop = await bench.fill([], { validator: { bad: { $exists: false } } });
    const ids = [
      '42',
      '"42"',
      '{y: 1, x: 2}',
      'null',
      'UUID("0f8fad5b-d9cb-469f-a165-70867728950e")',
      'ObjectId()',
    ];
    const documents = ids.map(
      (id) => `{_id: ${id}, seen: Timestamp(0, 0), "20": 4.0, "3": Long(1), "$c": 1}`,
    );
    await insertDocuments(
      shop.other,
      [...documents, '{_id: 1, "a.b": 7.10}'].map((d) => parseDocument(d)),
    );
    await shop.other.createIndex({ seen: 1 });
    const before = await shop.bytes();
    const { sample, ...plan } = await shop.plan(deletion('{}'));
    expect([sample.length, plan]).toEqual([7, { matched: 7 }]);
    const outcome = await shop.run(deletion('{}'));
    expect([outcome.modified, await shop.bytes()]).toEqual([7, []]);
    expect(await shop.other.indexes()).toHaveLength(2);
    expect(await shop.other.options()).toHaveProperty('validator');
    await shop.undo(outcome.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test.each([INCREMENT, deletion('{}')])(
    'stops a $method, and undoes what was done',
    async (command) => {
      const shop = await bench.fill(numbered(2500));
      const before = await shop.bytes();
      const stop = new AbortController();
      const outcome = await shop.run(
        command,
        {},
        { signal: stop.signal, progress: () => stop.abort() },
      );
      const untouched = await shop.other.countDocuments({ $expr: { $eq: ['$n', '$_id'] } });
      expect(outcome).toMatchObject({ stopped: true, modified: 2500 - untouched });
      expect(untouched).toBeGreaterThan(0);
      expect((await bench.entries())[0]).toMatchObject({
        state: 'stopped',
        count: outcome.modified,
      });
      await shop.undo(outcome.undoId);
      expect(await shop.bytes()).toEqual(before);
    },
  );

  test('Stop ends a statement that is running on the server', async () => {
    const shop = await bench.fill(numbered(50));
    const before = await shop.bytes();
    const slow = update('{$where: "sleep(15) || true"}', '{$inc: {n: 1}}');
    const stop = new AbortController();
    const running = shop.run(slow, {}, stop);
    const writing = async () =>
      (
        await bench.client
          .db('admin')
          .command({ currentOp: 1, op: 'update', ns: shop.other.namespace })
      ).inprog.length;
    await expect.poll(writing, { timeout: 30_000 }).toBe(1);
    stop.abort();
    const outcome = await running;
    expect(await writing()).toBe(0);
    expect(outcome).toMatchObject({
      stopped: true,
      modified: await shop.other.countDocuments({ $expr: { $ne: ['$n', '$_id'] } }),
    });
    if (outcome.modified > 0) await shop.undo(outcome.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test('names the document that the server rejects, and undoes those before it', async () => {
    const shop = await bench.fill(numbered(300), { validator: { n: { $lt: 250 } } });
    await shop.other.deleteMany({ n: { $gte: 250 } });
    const before = await shop.bytes();
    const outcome = await shop.run(INCREMENT);
    expect(outcome.failure).toMatchObject({
      code: 'validation-failed',
      hint: expect.stringContaining('{ _id: 249 }'),
    });
    expect(outcome.modified).toBe(
      await shop.other.countDocuments({ $expr: { $ne: ['$n', '$_id'] } }),
    );
    expect(await shop.undo(outcome.undoId)).toMatchObject({ restored: outcome.modified });
    expect(await shop.bytes()).toEqual(before);
  });

  test.each([5, 300])('lists, untouched, those of %i that others changed since', async (count) => {
    const shop = await bench.fill(numbered(count, { tag: 'a' }));
    const { undoId } = await shop.run(INCREMENT);
    await shop.other.updateOne({ n: 1 }, [{ $set: { n: { $toDouble: '$n' } } }]);
    await shop.other.updateOne({ n: 2 }, { $set: { tag: 'b' } });
    await shop.other.deleteOne({ n: 3 });
    const { restored, left } = await shop.undo(undoId);
    expect(restored).toBe(count - 3);
    expect(left.map(({ key, reason }) => `${text(key)} ${reason}`).sort()).toEqual([
      '{ _id: 0 } changed',
      '{ _id: 1 } changed',
      '{ _id: 2 } deleted',
    ]);
    expect((await shop.stored()).slice(0, 3)).toEqual([
      '{ _id: 0, n: 1.0, tag: "a" }',
      '{ _id: 1, n: 2, tag: "b" }',
      '{ _id: 3, n: 3, tag: "a" }',
    ]);
    expect((await bench.entries())[0]?.state).toBe('partly-undone');
  });

  test('undoes a shift along a unique index, and goes past a validator only when asked', async () => {
    const shop = await bench.fill(numbered(5), { validator: { n: { $lt: 4 } } });
    await shop.other.createIndex({ n: 1 }, { unique: true });
    const before = await shop.bytes();
    const { undoId } = await shop.run(update('{}', '{$inc: {n: -1}}'));
    expect((await shop.undo(undoId)).left[0]).toMatchObject({ reason: 'invalid' });
    expect(await shop.undo(undoId, { bypassValidation: true })).toMatchObject({ leftCount: 0 });
    expect(await shop.bytes()).toEqual(before);
  });

  test('takes documents of 6 MB', async () => {
    const shop = await bench.fill(numbered(4, { text: 'x'.repeat(6_000_000) }));
    const before = await shop.bytes();
    const { undoId, modified } = await shop.run(update('{}', '{$unset: {n: 1}}'));
    expect([modified, (await shop.undo(undoId)).restored]).toEqual([4, 4]);
    expect((await shop.bytes()).join() === before.join()).toBe(true);
  });

  test('a random update stores what a bare updateMany stores, and undo restores every byte', async () => {
    const field = fc.constantFrom('a', 'b', 'c', 'a.a', 'b.0', 'c.$[]');
    const entry = (value: fc.Arbitrary<BsonValue>) =>
      fc.tuple(field, value).map((pair) => bsonDocument([pair]));
    const fixed = fc.constantFrom(
      ...[
        '{$rename: {a: "z"}}',
        '{$rename: {c: "a"}}',
        '{$mul: {n: 1.5}}',
        '{$pop: {b: 1}}',
        '{$inc: {n: Long(1)}}',
      ],
      ...['[{$unset: "a"}, {$set: {a: "$b"}}]', '[{$replaceWith: {_id: "$_id", was: "$$ROOT"}}]'],
    );
    const command = fc.oneof(
      fc
        .tuple(
          fc.constantFrom('$set', '$unset', '$min', '$max', '$push', '$addToSet'),
          entry(writableValue),
        )
        .map((pair) => ({ ...INCREMENT, update: bsonDocument([pair]) })),
      fixed.map((change) => update('{}', change)),
    );
    const document = fc.tuple(
      writableDocument,
      fc.shuffledSubarray(['a', 'b', 'c']),
      fc.array(writableValue, { minLength: 3, maxLength: 3 }),
    );
    const [shop, twin] = [await bench.fill([]), await bench.fill([])];
    let undone = 0;
    // Past a hundred documents, an undo takes another way.
    const copies = fc.constantFrom(1, 1, 110);
    await fc.assert(
      fc.asyncProperty(
        fc.array(document, { minLength: 1, maxLength: 3 }),
        copies,
        command,
        async (shapes, times, write) => {
          const documents = shapes
            .flatMap((shape) => Array.from({ length: times }, () => shape))
            .map(([rest, names, values], index) =>
              bsonDocument([
                ['_id', bsonInt32(index)],
                ...names.map((name, at) => [name, values[at]] as const),
                ...rest.fields
                  .filter(({ name }) => !/^(_id|[abc])$/.test(name))
                  .map(({ name, value }) => [name, value] as const),
              ]),
            );
          for (const { other } of [shop, twin]) {
            await other.deleteMany({});
            await insertDocuments(other, documents);
          }
          const before = await shop.bytes();
          const outcome = await shop.run(write);
          const updates = [{ q: {}, u: toDriver(write.update), multi: true }];
          const bare = await twin.other.db.command({ update: twin.target.collection, updates });
          expect(outcome.failure?.serverCode).toBe(bare.writeErrors?.[0].code);
          // An update takes an empty timestamp for a request to fill in the time.
          const stamped = (await shop.stored()).some((shown) =>
            /Timestamp\(.{0,6}\d{10}/.test(shown ?? ''),
          );
          if (!outcome.failure && !stamped) expect(await shop.bytes()).toEqual(await twin.bytes());
          if (outcome.undoId) undone += (await shop.undo(outcome.undoId)).restored;
          expect(await shop.bytes()).toEqual(before);
        },
      ),
      seeded(30),
    );
    expect(undone).toBeGreaterThan(200);
  });
});

describe('what is asked and said beforehand', () => {
  const bench = useWrites();
  const UNCONFIRMED = { code: 'not-confirmed' };

  test('the main process wants the name for an empty filter and for a drop', async () => {
    const shop = await bench.fill(numbered(2));
    for (const typed of [undefined, 'other']) {
      for (const command of [
        INCREMENT,
        deletion('{}'),
        deletion('{$and: [{}]}'),
        deletion('{$or: [{n: 1}, {}]}'),
      ]) {
        await expect(shop.run(command, { typed })).rejects.toMatchObject(UNCONFIRMED);
      }
      for (const name of ['collections/drop', 'databases/drop'] as const) {
        await expect(bench.backend.call(name, { ...shop.target, typed })).rejects.toMatchObject(
          UNCONFIRMED,
        );
      }
    }
    expect(await shop.run(deletion('{n: 1}'), { typed: undefined })).toMatchObject({ modified: 1 });
    expect(await shop.stored()).toEqual(['{ _id: 0, n: 0 }']);
  });

  test('and for any bulk write, or its undo, on a production connection', async () => {
    const { other } = await bench.fill(numbered(3));
    const shop = bench.on(
      other,
      await bench.backend.connect(bench.server.uri, { production: true }),
    );
    const some = update('{n: {$gt: 0}}', '{$set: {a: 1}}');
    const originals = concatDocuments([bson('{_id: 0, n: 0}'), bson('{_id: 1, n: 1}')]);
    await expect(shop.run(some, { typed: '' })).rejects.toMatchObject(UNCONFIRMED);
    await expect(
      bench.backend.call('documents/delete', { ...shop.target, originals }),
    ).rejects.toMatchObject(UNCONFIRMED);
    const { undoId } = await shop.run(some);
    await expect(shop.undo(undoId)).rejects.toMatchObject(UNCONFIRMED);
    expect(await shop.undo(undoId, { typed: other.collectionName })).toMatchObject({ restored: 2 });
    expect(await shop.run({ ...some, method: 'updateOne' }, { typed: '' })).toMatchObject({
      modified: 1,
    });
  });

  test('a capped or time-series collection has no undo, and a view no writes', async () => {
    const capped = await bench.fill(numbered(2), { capped: true, size: 4096 });
    const series = await bench.fill([{ _id: 1, at: new Date(0), m: 1 }], {
      timeseries: { timeField: 'at', metaField: 'm' },
    });
    for (const [shop, filter] of [
      [capped, '{n: 1}'],
      [series, '{m: 1}'],
    ] as const) {
      expect((await shop.plan(deletion(filter))).noUndo).toMatch(/collection cannot/);
      await expect(shop.run(deletion(filter))).rejects.toMatchObject({ code: 'no-undo' });
      const outcome = await shop.run(deletion(filter), { withoutUndo: true });
      expect([outcome.modified, outcome.undoId]).toEqual([1, undefined]);
    }
    const view = await bench.fill([], { viewOn: capped.target.collection, pipeline: [] });
    await expect(view.run(INCREMENT)).rejects.toMatchObject({ code: 'is-a-view' });
  });

  test('a clustered collection is written and restored like any other', async () => {
    const shop = await bench.fill(numbered(3), {
      clusteredIndex: { key: { _id: 1 }, unique: true },
    });
    expect((await shop.preview(INCREMENT)).changes).toHaveLength(3);
    expect(await shop.undo((await shop.run(INCREMENT)).undoId)).toMatchObject({ restored: 3 });
  });

  test('values that the driver cannot write survive an update, a delete and their undos', async () => {
    const shop = await bench.fill([]);
    const odd = ['{_id: 1, n: 1, u: undefined}', '{_id: 2, n: 1, r: {x: 1, x: 2}}'];
    for (const document of odd) await insertRaw(shop.other, bson(document));
    const before = await shop.bytes();
    expect((await shop.plan(INCREMENT)).partialUndo).toBeUndefined();
    expect((await shop.preview(INCREMENT)).changes).toHaveLength(2);
    await shop.undo((await shop.run(INCREMENT)).undoId);
    expect(await shop.bytes()).toEqual(before);
    expect((await shop.plan(deletion('{}'))).partialUndo).toBeUndefined();
    for (const command of [deletion('{}'), update('{}', '{$unset: {n: 1}}')]) {
      expect(await shop.undo((await shop.run(command)).undoId)).toMatchObject({ restored: 2 });
      expect(await shop.bytes()).toEqual(before);
    }
    // It would bring the server down.
    const pipeline = update('{}', '[{$set: {n: 2}}]');
    await expect(shop.preview(pipeline)).rejects.toMatchObject({ code: 'repeated-name' });
    expect((await shop.run(pipeline)).failure?.code).toBe('repeated-name');
    expect(await shop.bytes()).toEqual(before);
  });

  test('text that is not UTF-8 does not stand in the way of an update or its undo', async () => {
    const shop = await bench.fill([]);
    await insertRaw(
      shop.other,
      bson('{_id: 1, n: 1, t: "größe"}').map((b) => (b === 0xc3 ? 0xff : b)),
    );
    const before = await shop.bytes();
    for (const command of [INCREMENT, update('{}', '{$unset: {n: 1}}'), deletion('{}')]) {
      expect((await shop.plan(command)).partialUndo).toBeUndefined();
      expect(await shop.undo((await shop.run(command)).undoId)).toMatchObject({ restored: 1 });
      expect(await shop.bytes()).toEqual(before);
    }
  });
});

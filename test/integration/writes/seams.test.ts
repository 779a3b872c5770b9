/** Writes on untidy data and beside other clients, where the parts of a write meet. */
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { concatDocuments } from '../../../core/bson';
import { parseValue } from '../../../core/syntax';
import { bson } from '../../support/backend';
import { diceFrom } from '../../support/model/data';
import { startWireRelay } from '../../support/wire-relay';
import { deletion, numbered, TOPOLOGIES, text, update, useWrites } from '../../support/writes';

const INCREMENT = update('{}', '{$inc: {n: 1}}');
const shuffledIds = (count: number) => diceFrom(1).shuffled(numbered(count).map(({ _id }) => _id));

describe.each(TOPOLOGIES)('on %s', (_, options) => {
  const bench = useWrites(options);
  afterEach(() => bench.fail('off'));

  /** The same collection, reached through a relay with these hooks. */
  async function relayed({ other }, hooks: Parameters<typeof startWireRelay>[1]) {
    const relay = await startWireRelay(bench.server.port, hooks);
    const connectionId = await bench.backend.connect(relay.uri);
    onTestFinished(async () => {
      await bench.backend.call('connections/close', { connectionId });
      relay.stop();
    });
    return bench.on(other, connectionId);
  }

  test('undo refuses a collection that only has the name of the one that was written', async () => {
    const shop = await bench.fill([]);
    const documents = concatDocuments([bson('{_id: 1}'), bson('{_id: 2}')]);
    const { undoId } = await bench.backend.call('documents/insert', { ...shop.target, documents });
    await shop.other.drop();
    await shop.other.insertMany([{ _id: 1 }, { _id: 2 }] as never);
    for (const name of ['undo/plan', 'undo/run'] as const) {
      await expect(bench.backend.call(name, { ...shop.target, id: undoId })).rejects.toMatchObject({
        code: 'other-collection',
      });
    }
    expect(await shop.stored()).toEqual(['{ _id: 1 }', '{ _id: 2 }']);
  });

  test('undo follows a renamed collection, and leaves the new one of its old name', async () => {
    const shop = await bench.fill(numbered(3));
    const before = await shop.bytes();
    const { undoId } = await shop.run(deletion('{}'));
    const renamed = bench.on(await shop.other.rename(`${shop.target.collection}-old`));
    await shop.other.insertOne({ _id: 'new' as never });
    expect(await bench.backend.call('undo/plan', { ...shop.target, id: undoId })).toMatchObject({
      target: renamed.target,
      restore: 3,
    });
    expect(await shop.undo(undoId)).toMatchObject({ restored: 3, target: renamed.target });
    expect([await renamed.bytes(), await shop.stored()]).toEqual([before, ['{ _id: "new" }']]);
  });

  test('a write ends when its collection is swapped for another under it', async () => {
    const filled = await bench.fill(numbered(3));
    const shop = await relayed(filled, {
      async onCommand({ name }) {
        if (name !== 'insert') return undefined;
        await filled.other.rename(`${filled.target.collection}-old`);
        await filled.other.insertOne({ _id: 'new' as never });
      },
    });
    const outcome = await bench.backend.call('documents/insert', {
      ...shop.target,
      documents: bson('{_id: 9}'),
    });
    expect(outcome).toMatchObject({ inserted: 0, failure: { code: 'other-collection' } });
    expect(await filled.stored()).toEqual(['{ _id: "new" }']);
  });

  test.each([
    [300, false],
    [300, true],
    [7000, false],
  ])(
    '%i values shift along a unique index as under the bare command (hint: %s)',
    async (count, hinted) => {
      const documents = shuffledIds(count).map((_id, pos) => ({ _id, pos }));
      const shop = await bench.fill(hinted ? diceFrom(2).shuffled(documents) : documents);
      await shop.other.createIndex({ pos: 1 }, { unique: true });
      const before = await shop.bytes();
      const command = update('{}', '{$inc: {pos: -1}}', {
        hint: hinted ? parseValue('"pos_1"') : undefined,
      });
      expect((await shop.preview(command)).changes).toHaveLength(20);
      const outcome = await shop.run(command);
      expect([outcome.failure, outcome.modified]).toEqual([undefined, count]);
      expect(await shop.other.countDocuments({ pos: { $in: [-1, count - 1] } })).toBe(1);
      expect(await shop.undo(outcome.undoId)).toMatchObject({ restored: count, leftCount: 0 });
      expect(await shop.bytes()).toEqual(before);
    },
  );

  test('the first, huge field of a document of nearly 16 MB is removed and put back', async () => {
    const shop = await bench.fill([
      { _id: 1, huge: 'small', kept: 1 },
      { _id: 2, huge: 'x'.repeat(15.8 * 1024 * 1024 - 400_000), kept: 'y'.repeat(400_000) },
    ]);
    const before = (await shop.bytes()).join();
    const { undoId } = await shop.run(update('{}', '{$unset: {huge: 1}}'));
    expect(await shop.undo(undoId)).toMatchObject({ restored: 2, leftCount: 0 });
    expect((await shop.bytes()).join() === before).toBe(true);
  });

  test.each([
    [3, 5003, {}],
    [4500, 5003, {}],
    [0, 5, { counted: true }],
  ])('a write confirmed for %i stops unsent when %i match', async (expected, matching, more) => {
    const shop = await bench.fill(numbered(matching));
    for (const command of [deletion('{}'), INCREMENT]) {
      const outcome = await shop.run(command, { expected, ...more });
      expect(outcome).toMatchObject({
        modified: 0,
        outgrown: matching,
        failure: { code: 'changed-since' },
      });
    }
    expect(await shop.other.countDocuments({ $expr: { $eq: ['$n', '$_id'] } })).toBe(matching);
  });

  test('a tenth more than was confirmed is still written', async () => {
    const shop = await bench.fill(numbered(33));
    expect(await shop.run(deletion('{}'), { expected: 30 })).toMatchObject({ modified: 33 });
  });

  test.each([3, 300])(
    'the undo of a delete of %i brings back only what it deleted, as it was then',
    async (count) => {
      const filled = await bench.fill(numbered(count));
      let acted: Promise<unknown>;
      const shop = await relayed(filled, {
        async onCommand({ name }) {
          if (name !== 'delete') return undefined;
          acted ??= filled.other
            .updateOne({ n: 1 }, { $set: { theirs: true } })
            .then(() => filled.other.deleteOne({ n: 2 }));
          await acted;
        },
      });
      const outcome = await shop.run(deletion('{}'));
      expect([outcome.modified, await filled.stored()]).toEqual([count - 1, []]);
      expect(await shop.undo(outcome.undoId)).toMatchObject({ restored: count - 1, leftCount: 0 });
      expect((await filled.stored()).slice(0, 2)).toEqual([
        '{ _id: 0, n: 0 }',
        '{ _id: 1, n: 1, theirs: true }',
      ]);
      expect(await filled.other.countDocuments({ n: 2 })).toBe(0);
    },
  );

  test.each([
    '{$sampleRate: 0.5}',
    '{$expr: {$lt: [{$rand: {}}, 0.5]}}',
    '{$and: [{n: {$gte: 0}}, {$or: [{$sampleRate: 0.5}, {n: -1}]}]}',
    '{$where: "Math.random() < 0.5"}',
  ])('%s is drawn once', async (filter) => {
    for (const command of [update(filter, '{$inc: {n: 1}}'), deletion(filter)]) {
      const shop = await bench.fill(numbered(2000));
      const { modified } = await shop.run(command);
      // Nine standard deviations from a half, and eleven from a quarter.
      expect(Math.abs(modified - 1000)).toBeLessThan(200);
      expect(await shop.other.countDocuments({ $expr: { $eq: ['$n', '$_id'] } })).toBe(
        2000 - modified,
      );
    }
  });

  test.each([
    ['an operator', `{$set: {text: "${'x'.repeat(200_000)}"}}`],
    ['a pipeline', '[{$set: {list: {$range: [0, 20000]}}}]'],
  ])('batches are sized by what %s makes of the documents', async (_, change) => {
    const filled = await bench.fill(numbered(300));
    let mostIds = 0;
    const shop = await relayed(filled, {
      onCommand({ name, body }) {
        if (name === 'find') mostIds = Math.max(mostIds, body.filter._id?.$in?.length ?? 0);
        return undefined;
      },
    });
    expect(await shop.run(update('{}', change))).toMatchObject({ modified: 300 });
    // So many documents of 200 KB are about 8 MB.
    expect(mostIds).toBeGreaterThan(10);
    expect(mostIds).toBeLessThan(45);
  });

  test('an insert or an upsert into a capped collection says first that it has no undo', async () => {
    const shop = await bench.fill(numbered(2), { capped: true, size: 4096, max: 2 });
    const { noUndo } = await bench.backend.call('writes/plan-insert', {
      ...shop.target,
      bytes: 20,
    });
    expect(noUndo).toContain('push its oldest documents out');
    const outcome = await bench.backend.call('documents/insert', {
      ...shop.target,
      documents: bson('{_id: 2}'),
    });
    expect([outcome.inserted, outcome.undoId]).toEqual([1, undefined]);
    const upsert = update('{_id: 3}', '{$set: {n: 3}}', { upsert: true });
    expect((await shop.plan(upsert)).noUndo).toBe(noUndo);
    await expect(shop.run(upsert)).rejects.toMatchObject({ code: 'no-undo' });
  });

  test.each([
    ['in order', numbered(2000).map(({ _id }) => _id)],
    ['in no order', shuffledIds(2000)],
  ])(
    'a conversion that fails at the 78th of ids %s names it, and keeps those before it',
    async (_, ids) => {
      const shop = await bench.fill(
        ids.map((_id, at) => ({ _id, day: at === 77 ? 'n/a' : '2031-05-06' })),
      );
      const before = await shop.bytes();
      const outcome = await shop.run(update('{}', '[{$set: {day: {$toDate: "$day"}}}]'), {
        expected: 2000,
      });
      expect(outcome).toMatchObject({ matched: 77, modified: 77, notReached: 1923 });
      expect(text(outcome.failedKey)).toBe(`{ _id: ${ids[77]} }`);
      expect(outcome.failure.hint).toContain(text(outcome.failedKey));
      expect(
        await shop.other.countDocuments({
          _id: { $in: ids.slice(0, 77) as never },
          day: { $type: 'date' },
        }),
      ).toBe(77);
      expect(await shop.undo(outcome.undoId)).toMatchObject({ restored: 77, leftCount: 0 });
      expect(await shop.bytes()).toEqual(before);
    },
  );

  test('a command that is wrong in itself blames no document', async () => {
    const shop = await bench.fill(numbered(3));
    const outcome = await shop.run(update('{}', '{$set: {n: 1}, $unset: {n: 1}}'));
    expect([outcome.failure?.serverCode, outcome.failedKey]).toEqual([40, undefined]);
  });

  test('the plan of an undo counts and samples what it would do, and writes nothing', async () => {
    const shop = await bench.fill(numbered(30));
    const { undoId } = await shop.run(INCREMENT);
    await shop.other.updateOne({ n: 1 }, { $set: { theirs: true } });
    const before = await shop.bytes();
    const plan = await bench.backend.call('undo/plan', { ...shop.target, id: undoId });
    expect(plan).toMatchObject({ restore: 29, delete: 0, leave: 1, left: [{ reason: 'changed' }] });
    expect([plan.sample.length, text(plan.sample[0].before), text(plan.sample[0].after)]).toEqual([
      20,
      '{ _id: 29, n: 30 }',
      '{ _id: 29, n: 29 }',
    ]);
    expect(await shop.bytes()).toEqual(before);
  });

  test('a second undo does not delete what someone has inserted again since the first', async () => {
    const shop = await bench.fill([]);
    const documents = concatDocuments([bson('{_id: 1}'), bson('{_id: 2}')]);
    const { undoId } = await bench.backend.call('documents/insert', { ...shop.target, documents });
    await shop.other.updateOne({ _id: 2 as never }, { $set: { theirs: true } });
    expect(await shop.undo(undoId)).toMatchObject({ deleted: 1, leftCount: 1 });
    await shop.other.insertOne({ _id: 1 as never });
    expect(await shop.undo(undoId)).toMatchObject({ deleted: 0, leftCount: 1 });
    expect(await shop.stored()).toEqual(['{ _id: 1 }', '{ _id: 2, theirs: true }']);
  });
});

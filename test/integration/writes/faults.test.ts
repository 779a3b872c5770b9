import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { parseDocument } from '../../../core/syntax';
import { bson, startTestBackend } from '../../support/backend';
import { onFileWrite } from '../../support/file-faults';
import { deletion, numbered, TOPOLOGIES, update, useWrites } from '../../support/writes';

const INCREMENT = update('{}', '{$inc: {n: 1}}');
const CHANGED = { $expr: { $ne: ['$n', '$_id'] } };
const TIMED_OUT = { writeConcernError: { code: 64, errmsg: 'waiting for replication timed out' } };

const OUTCOME_FRAME = 3;

describe.each(TOPOLOGIES)('faults on %s', (_, options) => {
  const bench = useWrites(options);
  afterEach(() => bench.fail('off'));
  // A standalone server cannot step down, so its write is interrupted instead.
  const INTERRUPTED = {
    writeConcernError: { code: options.replicaSet ? 189 : 11601, errmsg: 'interrupted' },
  };
  const EDIT = { original: bson('{_id: 0, n: 0}'), edited: bson('{_id: 0, n: 5}') };

  test('an edit, insert or delete that was not confirmed is read back', async () => {
    const shop = await bench.fill(numbered(2));
    const before = await shop.bytes();
    const { call } = bench.backend;
    const failCommands = ['update', 'insert', 'delete'];
    const save = () => call('documents/save', { ...shop.target, ...EDIT });
    const insert = () => call('documents/insert', { ...shop.target, documents: bson('{_id: 9}') });
    const remove = () =>
      call('documents/delete', { ...shop.target, originals: bson('{_id: 1, n: 1}') });

    await bench.fail('alwaysOn', { failCommands, closeConnection: true });
    await expect(save()).rejects.toThrow(/did not confirm.*nothing was saved/);
    expect((await insert()).failure?.message).toMatch(/did not confirm.*was not inserted/);
    expect((await remove()).failure?.message).toMatch(/did not confirm.*was not deleted/);
    expect([await shop.bytes(), await bench.entries()]).toEqual([before, []]);

    await bench.fail('alwaysOn', { failCommands, ...INTERRUPTED });
    const receipts = [await save(), await insert(), await remove()];
    await bench.fail('off');
    expect(await shop.stored()).toEqual(['{ _id: 0, n: 5 }', '{ _id: 9 }']);
    for (const receipt of receipts) {
      expect(receipt).toMatchObject({
        warning: { message: expect.stringContaining('shows that it happened') },
      });
      await shop.undo((receipt as { undoId: string }).undoId);
    }
    expect(await shop.bytes()).toEqual(before);
  });

  test.each([
    ['the connection drops', { closeConnection: true }],
    ['the server is interrupted after writing', INTERRUPTED],
  ])('a bulk write during which %s is counted rightly and can be undone', async (_, fault) => {
    const shop = await bench.fill(numbered(2500));
    const before = await shop.bytes();
    const failCommands = [options.replicaSet ? 'commitTransaction' : 'update'];
    await bench.fail({ skip: 1 }, { failCommands, ...fault });
    const outcome = await shop.run(INCREMENT);
    await bench.fail('off');
    expect(outcome.failure?.message).toMatch(/did not confirm.*Reading back shows/);
    expect(outcome.modified).toBe(await shop.other.countDocuments(CHANGED));
    await shop.undo(outcome.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test('a write concern that is not met is a warning, not a failure', async () => {
    const shop = await bench.fill(numbered(3));
    await bench.fail('alwaysOn', {
      failCommands: options.replicaSet ? ['commitTransaction'] : ['update', 'findAndModify'],
      ...TIMED_OUT,
    });
    const writeConcern = parseDocument('{w: "majority", wtimeout: 500, j: true}');
    const upsert = update('{_id: 7}', '{$set: {n: 7}}', { upsert: true });
    for (const [command, counts] of [
      [INCREMENT, { modified: 3 }],
      [upsert, { upserted: 1 }],
    ] as const) {
      const outcome = await shop.run({ ...command, writeConcern });
      expect(outcome).toMatchObject({ ...counts, warning: { code: 'write-concern' } });
      expect(outcome.failure).toBeUndefined();
    }
  });

  test('a full disk stops the write before anything is unjournaled', async () => {
    const shop = await bench.fill(numbered(4500));
    const before = await shop.bytes();
    let full = false;
    const freeSpace = await onFileWrite(() => {
      if (full) throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    });
    const outcome = await shop.run(
      INCREMENT,
      {},
      {
        progress: () => {
          full = true;
        },
      },
    );
    expect(outcome).toMatchObject({
      failure: { code: 'disk-full' },
      modified: await shop.other.countDocuments(CHANGED),
    });
    await expect(
      bench.backend.call('documents/save', { ...shop.target, ...EDIT }),
    ).rejects.toMatchObject({ code: 'disk-full' });
    freeSpace();
    await shop.undo(outcome.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test.each([
    ['an increment', INCREMENT],
    ['an update that reads the clock', update('{}', '{$inc: {n: 1}, $currentDate: {at: true}}')],
    ['a delete', deletion('{}')],
  ])('what a killed app left on disk undoes %s', async (_, command) => {
    const shop = await bench.fill(numbered(2300));
    const before = await shop.bytes();
    const directory = mkdtempSync(join(tmpdir(), 'docent-killed-'));
    const stop = new AbortController();
    let results = 0;
    // The second batch is written, and its result is not on disk.
    const resume = await onFileWrite((frame) => {
      if (frame[0] !== OUTCOME_FRAME || ++results !== 2) return;
      for (const name of ['undo', 'connections.json']) {
        cpSync(join(bench.backend.directory, name), join(directory, name), { recursive: true });
      }
      stop.abort();
    });
    await shop.run(command, { expected: 2300 }, stop);
    resume();
    const written = 2300 - (await shop.other.countDocuments({ $expr: { $eq: ['$n', '$_id'] } }));
    expect(written).toBeGreaterThan(100);
    const restarted = await startTestBackend({ directory });
    onTestFinished(() => restarted.stop());
    const [entry] = (await restarted.call('undo/list', undefined)).entries;
    expect(entry).toMatchObject({ state: 'interrupted', count: 2300 });
    const outcome = await restarted.call('undo/run', {
      connectionId: bench.connectionId,
      id: entry?.id ?? '',
    });
    expect(outcome).toMatchObject({ leftCount: 0, restored: written });
    expect(await shop.bytes()).toEqual(before);
  });

  test("someone else's write in the middle of a batch is not undone", async () => {
    const shop = await bench.fill(numbered(3, { open: true }));
    const held = await bench.hold({ times: 1 }, 'update', 700);
    const running = shop.run(update('{open: true}', '[{$set: {n: -1}}]'));
    await held.reached();
    await shop.other.updateOne({ n: 1 }, { $set: { open: false } });
    const outcome = await running;
    expect(outcome.modified).toBe(2);
    await shop.undo(outcome.undoId);
    expect(await shop.stored()).toEqual([
      '{ _id: 0, n: 0, open: true }',
      '{ _id: 1, n: 1, open: false }',
      '{ _id: 2, n: 2, open: true }',
    ]);
  });

  test('a killed server leaves an unknown outcome, which undo settles once it is back', async () => {
    const shop = await bench.fill(numbered(2500));
    const before = await shop.bytes();
    const last = options.replicaSet ? 'commitTransaction' : 'update';
    const held = await bench.hold({ skip: 1 }, last, 60_000);
    const running = shop.run(INCREMENT, { expected: 2500 });
    await held.reached();
    await bench.client.db('admin').command({ fsync: 1 });
    await bench.server.kill();
    const outcome = await running;
    await bench.server.restart();
    expect(outcome).toMatchObject({ uncounted: true, failure: { code: 'outcome-unknown' } });
    expect((await bench.entries())[0]).toMatchObject({ state: 'interrupted' });
    expect(await shop.other.countDocuments(CHANGED)).toBe(outcome.modified);
    await expect.poll(() => shop.plan(INCREMENT), { timeout: 30_000 }).toBeDefined();
    expect(await shop.undo(outcome.undoId)).toMatchObject({
      restored: outcome.modified,
      leftCount: 0,
    });
    expect(await shop.bytes()).toEqual(before);
  });
});

describe('a replica set', () => {
  const bench = useWrites({ replicaSet: true });

  test('that refuses transactions is written to without them', async () => {
    const shop = await bench.fill(numbered(3));
    await bench.fail({ times: 1 }, { failCommands: ['update'], errorCode: 263 });
    expect(await shop.undo((await shop.run(INCREMENT)).undoId)).toMatchObject({ restored: 3 });
  });

  test('whose primary steps down before a batch is written gets that batch once', async () => {
    const shop = await bench.fill(numbered(300));
    await bench.fail({ times: 1 }, { failCommands: ['update'], errorCode: 10107 });
    expect(await shop.run(INCREMENT)).toMatchObject({ matched: 300, modified: 300 });
    expect(await shop.other.countDocuments({ $expr: { $eq: ['$n', { $add: ['$_id', 1] }] } })).toBe(
      300,
    );
  });

  test.each([
    'w=majority&readConcernLevel=majority&readPreference=secondaryPreferred',
    'w=0',
    'readConcernLevel=linearizable',
    'readConcernLevel=available',
  ])('works with %s', async (query) => {
    const { other } = await bench.fill(numbered(3));
    const shop = bench.on(other, await bench.backend.connect(`${bench.server.uri}&${query}`));
    expect((await shop.preview(INCREMENT)).how).toBe('transaction');
    expect(await shop.plan(INCREMENT)).toMatchObject({ matched: 3 });
    const { call } = bench.backend;
    expect(await call('collections/stats', shop.target)).toMatchObject({ documents: 3 });
    expect(await call('documents/sample', { ...shop.target, size: 3 })).not.toHaveLength(0);
    const typedName = shop.target.collection;
    for (const stage of ['$out', '$merge']) {
      const input = { ...shop.target, stages: bson(`{${stage}: "${typedName}"}`), typedName };
      expect(await call('pipelines/plan-write', input)).toMatchObject({ results: 3 });
      await call('pipelines/write', { ...input, undo: 'required' });
    }
    expect(await shop.undo((await shop.run(INCREMENT)).undoId)).toMatchObject({ restored: 3 });
  });
});

import { describe, expect, onTestFinished, test } from 'vitest';
import { concatDocuments } from '../../../core/bson';
import { EMPTY_QUERY } from '../../../core/query';
import { JOURNAL_LIMITS } from '../../../electron/storage/journal';
import { bson } from '../../support/backend';
import { readState } from '../../support/model/state';
import { startReplicaSet } from '../../support/replica-set';
import { refusal, startWireRelay } from '../../support/wire-relay';
import { deletion, numbered, text, useWrites } from '../../support/writes';

const bench = useWrites();
const call = (name, input, watch?) => bench.backend.call(name, input, watch) as Promise<never>;
const drop = ({ target }, more = {}) =>
  call('collections/drop', { ...target, typed: target.collection, undo: 'required', ...more });
const stagesFrom = (...stages: string[]) => concatDocuments(stages.map(bson));

function withJournalRoom(entryBytes: number) {
  const usual = JOURNAL_LIMITS.entryBytes;
  Object.assign(JOURNAL_LIMITS, { entryBytes });
  onTestFinished(() => void Object.assign(JOURNAL_LIMITS, { entryBytes: usual }));
}

describe('a drop', () => {
  test('of a database comes back with documents in order, indexes, options and views', async () => {
    const db = bench.client.db('whole');
    await db.createCollection('plain', {
      collation: { locale: 'nb' },
      validator: { n: { $gt: 0 } },
    });
    await db.createCollection('capped', { capped: true, size: 1 << 20, max: 5000 });
    await db.createCollection('clustered', { clusteredIndex: { key: { _id: 1 }, unique: true } });
    await db.createCollection('empty');
    await db.createCollection('view', { viewOn: 'plain', pipeline: [{ $match: { n: 1 } }] });
    for (const name of ['plain', 'capped', 'clustered']) {
      await db
        .collection(name)
        .insertMany(numbered(4500).reverse() as never, { bypassDocumentValidation: true });
    }
    const plain = db.collection('plain');
    await plain.createIndex(
      { n: -1 },
      { unique: true, collation: { locale: 'simple' }, partialFilterExpression: { n: { $gt: 1 } } },
    );
    await plain.createIndex(
      { text: 'text' },
      { collation: { locale: 'simple' }, weights: { text: 3 } },
    );
    await plain.createIndex({ at: 1 }, { expireAfterSeconds: 60, hidden: true });
    const describeAll = async () => {
      const listed = (await db.listCollections().toArray()).filter(
        ({ name }) => name !== 'system.views',
      );
      const sorted = listed.sort((a, b) => a.name.localeCompare(b.name));
      return Promise.all(
        sorted.map(async ({ name, type, options }: never) => [
          name,
          options,
          type === 'view' || (await db.collection(name).indexes()),
          Buffer.concat(
            await db.collection(name).find<Buffer>({}, { raw: true }).toArray(),
          ).toString('hex'),
        ]),
      );
    };
    const before = await describeAll();
    const on = { connectionId: bench.connectionId, database: 'whole' };
    expect(await call('databases/plan-drop', on)).toEqual({
      collections: 5,
      documents: 13_500,
      indexes: 6,
      addedIndexes: 3,
    });
    const { undoId: id } = await call('databases/drop', {
      ...on,
      typed: 'whole',
      undo: 'required',
    });
    expect(await db.listCollections().toArray()).toEqual([]);
    expect((await bench.entries())[0]).toMatchObject({
      kind: 'drop-database',
      count: 13_500,
      state: 'done',
    });
    const plan = await call('undo/plan', { ...on, id });
    expect(plan).toMatchObject({ restore: 13_500, leave: 0 });
    expect(plan.actions).toContain('Bring back the collection whole.plain with its 3 indexes.');
    expect(await db.listCollections().toArray()).toEqual([]);
    expect(await call('undo/run', { ...on, id })).toMatchObject({ restored: 13_500, leftCount: 0 });
    expect(await describeAll()).toEqual(before);
  });

  test('that is undone lets the writes before it be undone too', async () => {
    const shop = await bench.fill(numbered(3));
    const before = await shop.bytes();
    const deleted = await shop.run(deletion('{n: 1}'));
    const dropped = await drop(shop);
    await expect(shop.undo(deleted.undoId)).rejects.toMatchObject({ code: 'no-such-collection' });
    await shop.undo(dropped.undoId);
    await shop.undo((await drop(shop)).undoId);
    await shop.undo(deleted.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test('is not undone into a new collection of the same name', async () => {
    const shop = await bench.fill(numbered(3));
    const { undoId } = await drop(shop);
    await shop.other.insertOne({ _id: 'new' as never });
    await expect(shop.undo(undoId)).rejects.toMatchObject({ code: 'name-taken' });
    expect(await shop.stored()).toEqual(['{ _id: "new" }']);
    await shop.other.rename('moved aside');
    expect(await shop.undo(undoId)).toMatchObject({ restored: 3 });
  });

  test('past the journal says so first, and happens only when undo is not required', async () => {
    const shop = await bench.fill(numbered(500));
    withJournalRoom(2000);
    expect((await call('collections/plan-drop', shop.target)).noUndo).toContain(
      'more than the undo journal',
    );
    await expect(drop(shop)).rejects.toMatchObject({ code: 'no-undo' });
    expect(await shop.other.countDocuments()).toBe(500);
    expect((await drop(shop, { undo: undefined })).undoId).toBeUndefined();
    expect(await shop.other.countDocuments()).toBe(0);
  });

  test('of a time series says that it has no undo, also inside a database', async () => {
    const db = bench.client.db('series');
    await db.createCollection('readings', { timeseries: { timeField: 'at' } });
    await db.createCollection('plain');
    const on = { connectionId: bench.connectionId, database: 'series' };
    expect(
      (await call('collections/plan-drop', { ...on, collection: 'readings' })).noUndo,
    ).toContain('time-series');
    expect((await call('databases/plan-drop', on)).partialUndo).toContain(
      'will not bring back readings',
    );
  });
});

test('saved queries and pipelines follow a rename, and its undo', async () => {
  const shop = await bench.fill(numbered(1));
  const [from, to] = [shop.target, { ...shop.target, collection: 'renamed' }];
  await call('queries/record', { target: from, query: EMPTY_QUERY, name: 'Mine' });
  for (const target of [from, to])
    await call('pipelines/save', { target, name: 'Count', stages: [] });
  const names = async (target) =>
    [...(await call('queries/list', target)), ...(await call('pipelines/list', target))]
      .map(({ name }) => name)
      .sort();
  const { undoId } = await call('collections/rename', { ...from, to: 'renamed' });
  expect([await names(from), await names(to)]).toEqual([[], ['Count', 'Count (2)', 'Mine']]);
  expect(await shop.undo(undoId)).toMatchObject({ target: from, renamedFrom: 'renamed' });
  expect([await names(from), await shop.stored()]).toEqual([
    ['Count', 'Count (2)', 'Mine'],
    ['{ _id: 0, n: 0 }'],
  ]);
});

test('a validator or an index that others have changed since is left alone', async () => {
  const shop = await bench.fill(numbered(1));
  const { db, collectionName } = shop.other;
  await shop.other.createIndex({ n: 1 }, { name: 'by' });
  const dropped = await call('indexes/drop', { ...shop.target, name: 'by' });
  const validated = await call('validation/set', {
    ...shop.target,
    validator: bson('{n: 0}'),
    level: 'strict',
    action: 'error',
  });
  await shop.other.createIndex({ other: 1 }, { name: 'by' });
  await db.command({ collMod: collectionName, validator: { theirs: 1 } });
  await expect(shop.undo(dropped.undoId)).rejects.toMatchObject({ code: 'name-taken' });
  await expect(shop.undo(validated.undoId)).rejects.toMatchObject({ code: 'changed-since' });
  expect((await shop.other.options()).validator).toEqual({ theirs: 1 });
});

describe('a pipeline that writes', () => {
  async function piping(stage: string, reading = '{$match: {}}') {
    const source = await bench.fill(['{_id: 1, z: 1, a: 1}', '{_id: 3, z: 3, a: 3}']);
    const into = await bench.fill(['{_id: 1, old: true}', '{_id: 2, old: true}']);
    const { collection: typedName } = into.target;
    const input = {
      ...source.target,
      stages: stagesFrom(reading, stage.replace('INTO', typedName)),
      typedName,
    };
    return { source, into, input };
  }

  test.each([
    [
      '{$out: "INTO"}',
      2,
      [undefined, '{ _id: 1, z: 1, a: 1 }', undefined, '{ _id: 3, z: 3, a: 3 }'],
    ],
    [
      '{$merge: "INTO"}',
      1,
      [
        '{ _id: 1, old: true }',
        '{ _id: 1, old: true, a: 1, z: 1 }',
        undefined,
        '{ _id: 3, a: 3, z: 3 }',
      ],
    ],
    [
      '{$merge: {into: "INTO", let: {by: "$z"}, whenMatched: [{$set: {old: "$$by"}}]}}',
      1,
      ['{ _id: 1, old: true }', '{ _id: 1, old: 1 }', undefined, '{ _id: 3, z: 3, a: 3 }'],
    ],
  ])(
    '%s shows its effect first, has that effect, and is undone',
    async (stage, affected, shown) => {
      const { into, input } = await piping(stage);
      const before = await into.bytes();
      const plan = await call('pipelines/plan-write', input);
      expect(plan).toMatchObject({ results: 2, affected, noUndo: undefined });
      expect(plan.sample.flatMap((change) => [text(change.before), text(change.after)])).toEqual(
        shown,
      );
      expect(await into.bytes()).toEqual(before);
      const { undoId } = await call('pipelines/write', input);
      expect(await into.stored()).toEqual(expect.arrayContaining([shown[1], shown[3]]));
      expect(await into.undo(undoId)).toMatchObject({ leftCount: 0 });
      expect(await into.bytes()).toEqual(before);
    },
  );

  test.each(['{$out: "INTO"}', '{$merge: "INTO"}'])(
    '%s past the journal says so first, and still runs unasked',
    async (stage) => {
      const { into, input } = await piping(stage);
      withJournalRoom(60);
      expect(await call('pipelines/plan-write', input)).toMatchObject({
        results: 2,
        noUndo: expect.stringContaining('more than'),
      });
      expect((await call('pipelines/write', input)).undoId).toBeUndefined();
      expect(await into.other.countDocuments({ z: 3 })).toBe(1);
    },
  );

  test.each([
    ['{$merge: {into: "INTO", on: "z"}}', /index/],
    ['{$merge: {into: "INTO", whenMatched: "fail"}}', /whenMatched/],
    ['{$merge: {into: "INTO", whenMatched: "other"}}', /other/],
  ])('%s writes nothing, and says why', async (stage, reason) => {
    const { into, input } = await piping(stage);
    const before = await into.bytes();
    await expect(call('pipelines/write', { ...input, undo: 'required' })).rejects.toThrow(reason);
    expect(await into.bytes()).toEqual(before);
  });

  test('an $out onto its own source, and the writes before it, are undone', async () => {
    const shop = await bench.fill(numbered(4));
    const before = await shop.bytes();
    const deleted = await shop.run(deletion('{n: 0}'));
    const { collection } = shop.target;
    const stages = stagesFrom('{$match: {n: {$gt: 1}}}', `{$out: "${collection}"}`);
    const out = await call('pipelines/write', { ...shop.target, stages, typedName: collection });
    expect(out).toMatchObject({ inserted: 2, deleted: 3 });
    await expect(shop.undo(deleted.undoId)).rejects.toMatchObject({ code: 'other-collection' });
    expect(await call('undo/plan', { ...shop.target, id: out.undoId })).toMatchObject({
      delete: 2,
      restore: 3,
      leave: 0,
    });
    await shop.undo(out.undoId);
    await shop.undo(deleted.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  test('undoing an $out brings back a document whose replacement has been deleted', async () => {
    const shop = await bench.fill(numbered(4));
    const before = await shop.bytes();
    const { collection } = shop.target;
    const stages = stagesFrom('{$set: {replaced: true}}', `{$out: "${collection}"}`);
    const out = await call('pipelines/write', { ...shop.target, stages, typedName: collection });
    await shop.run(deletion('{n: 0}'));
    expect(await call('undo/plan', { ...shop.target, id: out.undoId })).toMatchObject({
      delete: 3,
      restore: 4,
      leave: 0,
    });
    await shop.undo(out.undoId);
    expect(await shop.bytes()).toEqual(before);
  });

  const SLOW =
    '{$match: {$expr: {$function: {body: "function () { sleep(700); return true; }", args: [], lang: "js"}}}}';

  const STILL_RUNNING = 'still running on the server';

  /** Stops the write once the server is running its `$out`. */
  async function stopped(client, input) {
    const stop = new AbortController();
    const messages = [];
    const writing = call('pipelines/write', input, {
      signal: stop.signal,
      progress: ({ message }) => messages.push(message),
    });
    const filter = { currentOp: 1, 'command.aggregate': input.collection };
    await expect
      .poll(async () => (await client.db('admin').command(filter)).inprog.length, {
        timeout: 20_000,
      })
      .toBe(1);
    stop.abort();
    const ending = await writing.then(
      () => 'written',
      ({ code }) => code,
    );
    expect((await client.db('admin').command(filter)).inprog).toEqual([]);
    return { ending, messages };
  }

  test.each([
    ['required', /^kill/, ['cancelled', STILL_RUNNING], 2],
    ['skipped', /^kill/, ['written', STILL_RUNNING], 0],
    ['skipped', /^killSessions/, ['cancelled', undefined], 2],
  ])(
    'an $out with undo %s, where %s is refused, is killed or waited for',
    async (undo, refused, expected, oldOnes) => {
      const relay = await startWireRelay(bench.server.port, {
        onCommand: ({ name }) => (refused.test(name) ? refusal(13, 'not authorized') : undefined),
      });
      onTestFinished(relay.stop);
      const { into, input } = await piping('{$out: "INTO"}', SLOW);
      const connectionId = await bench.backend.connect(relay.uri);
      const { ending, messages } = await stopped(bench.client, { ...input, connectionId, undo });
      await call('connections/close', { connectionId });
      expect([ending, messages[0]]).toEqual(expected);
      expect(await into.other.countDocuments({ old: true })).toBe(oldOnes);
    },
  );

  test('an $out is killed on the primary, wherever the connection reads', async () => {
    const set = await startReplicaSet();
    onTestFinished(() => set.stop());
    const [{ client }] = set.members;
    const db = client.db('shop');
    await db.collection('source').insertMany(numbered(20) as never);
    await db.collection('into').insertOne({ old: true });
    const before = await readState(db);
    const hosts = set.members.map(({ host }) => host).join();
    const connectionId = await bench.backend.connect(
      `mongodb://${hosts}/?replicaSet=trio&readPreference=secondaryPreferred`,
    );
    const input = {
      connectionId,
      database: 'shop',
      collection: 'source',
      stages: stagesFrom(SLOW, '{$out: "into"}'),
      typedName: 'into',
    };
    for (const undo of ['required', 'skipped']) {
      expect((await stopped(client, { ...input, undo })).ending).toBe('cancelled');
      expect(await readState(db)).toEqual(before);
    }
    await call('connections/close', { connectionId });
  });
});

import { GridFSBucket } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { concatDocuments } from '../../../core/bson';
import { encodeCommand } from '../../../core/writes';
import { bson } from '../../support/backend';
import { insertRaw } from '../../support/insert-raw';
import { useTransfers } from '../../support/transfer';
import { bytesIn, deletion, numbered, TOPOLOGIES, update, useWrites } from '../../support/writes';

const stagesFrom = (...stages: string[]) => concatDocuments(stages.map(bson));

describe.each(TOPOLOGIES)('on %s', (_, options) => {
  const bench = useWrites(options);
  const drop = ({ target }) =>
    bench.backend.call('collections/drop', {
      ...target,
      typed: target.collection,
      undo: 'required',
    });

  test.each([
    ['text that is not UTF-8', '"aöb"'],
    ['a document with Undefined', '{a: undefined}'],
    ['a DBPointer', 'DBPointer("a.b", ObjectId("0123456789abcdef01234567"))'],
  ])('an _id that is %s hinders no write, and no undo', async (_, id) => {
    const shop = await bench.fill([...numbered(3), { _id: 'text', n: 1 }, { _id: { a: 1 }, n: 1 }]);
    await insertRaw(
      shop.other,
      bson(`{_id: ${id}, n: 1, pad: "${'x'.repeat(20)}"}`).map((byte) =>
        byte === 0xc3 ? 0xff : byte,
      ),
    );
    const before = await shop.bytes();
    for (const write of [
      () => shop.run(update('{}', '{$inc: {n: 1}}')),
      () => shop.run(deletion('{}')),
      () => drop(shop),
    ]) {
      expect(await shop.undo((await write()).undoId)).toMatchObject({ restored: 6, leftCount: 0 });
      expect(await shop.bytes()).toEqual(before);
    }
  });

  test('a $merge does not meet its own writes', async () => {
    const shop = await bench.fill(numbered(2500));
    await shop.other.createIndex({ n: 1 });
    const { collection: typedName } = shop.target;
    const stages = stagesFrom(
      '{$match: {n: {$gte: 0, $lt: 100000}}}',
      '{$set: {n: {$add: ["$n", 50000]}}}',
      `{$merge: "${typedName}"}`,
    );
    expect(
      await bench.backend.call('pipelines/write', {
        ...shop.target,
        stages,
        typedName,
        undo: 'required',
      }),
    ).toMatchObject({ updated: 2500 });
    expect(
      await shop.other.countDocuments({ $expr: { $eq: ['$n', { $add: ['$_id', 50_000] }] } }),
    ).toBe(2500);
  });

  test('a $merge of a value that drivers cannot write says that it has no undo, and still runs unasked', async () => {
    const [source, into] = [await bench.fill([]), await bench.fill([{ _id: 1 }])];
    await insertRaw(source.other, bson('{_id: 1, old: undefined, pad: "xxxxxxxxxx"}'));
    const { collection: typedName } = into.target;
    const input = { ...source.target, stages: stagesFrom(`{$merge: "${typedName}"}`), typedName };
    expect((await bench.backend.call('pipelines/plan-write', input)).noUndo).toContain('Undefined');
    await bench.backend.call('pipelines/write', input);
    expect(await into.bytes()).toEqual(await source.bytes());
  });

  test('a drop comes back whole after the half that a stopped undo made was dropped too', async () => {
    const shop = await bench.fill(numbered(2500));
    const { undoId } = await drop(shop);
    const stop = new AbortController();
    expect(
      await shop.undo(undoId, {}, { signal: stop.signal, progress: () => stop.abort() }),
    ).toMatchObject({ stopped: true });
    await shop.other.drop();
    expect(await bench.backend.call('undo/plan', { ...shop.target, id: undoId })).toMatchObject({
      restore: 2500,
    });
    expect(await shop.undo(undoId)).toMatchObject({ restored: 2500 });
  });
});

describe('a GridFS file that others have changed', () => {
  const { db, choose, write, undo } = useTransfers();
  const at = (bucket: string) => ({ connectionId: db.connectionId, database: 'files', bucket });
  const part = (name: string) => db.client.db('files').collection(name);

  test('keeps its chunks when its upload is undone', async () => {
    const receipt = await db.backend.call('gridfs/upload', {
      ...at('a'),
      file: await choose(write('a.txt', 'text')),
    });
    await part('a.files').updateOne({}, { $set: { filename: 'renamed.txt' } });
    await expect(undo(receipt)).rejects.toMatchObject({ code: 'changed-since' });
    expect(await part('a.chunks').countDocuments()).toBe(1);
  });

  test('does not come back around a chunk that someone else has stored', async () => {
    const bucket = new GridFSBucket(db.client.db('files'), { bucketName: 'c', chunkSizeBytes: 4 });
    await new Promise((done) =>
      bucket
        .openUploadStreamWithId(1 as never, 'a')
        .on('finish', done)
        .end('three chunks'),
    );
    const receipt = await db.backend.call('gridfs/delete', { ...at('c'), key: bson('{_id: 1}') });
    await part('c.chunks').insertOne({ files_id: 1, n: 1 });
    expect((await undo(receipt)).failure?.code).toBe('changed-since');
    expect(await part('c.files').countDocuments()).toBe(0);
  });

  test('gets no chunks of a deleted file that had its _id', async () => {
    const bucket = new GridFSBucket(db.client.db('files'), { bucketName: 'b', chunkSizeBytes: 4 });
    const store = (text: string) =>
      new Promise((done) =>
        bucket
          .openUploadStreamWithId('logo' as never, 'logo')
          .on('finish', done)
          .end(text),
      );
    await store('three chunks');
    const receipt = await db.backend.call('gridfs/delete', {
      ...at('b'),
      key: bson('{_id: "logo"}'),
    });
    await store('one');
    const before = await bytesIn(part('b.chunks'));
    await expect(undo(receipt)).rejects.toMatchObject({ code: 'changed-since' });
    expect(await bytesIn(part('b.chunks'))).toEqual(before);
  });
});

describe('a user with few rights', () => {
  const { db } = useTransfers({ auth: true });
  const shop = () => db.client.db('shop');

  async function loginWith(user: string, rights: Record<string, string[]>) {
    const privileges = Object.entries({ ...rights, '': ['listCollections'] }).map(
      ([collection, actions]) => ({ resource: { db: 'shop', collection }, actions }),
    );
    await db.client.db('admin').command({ createRole: user, privileges, roles: [] });
    await db.client.db('admin').command({ createUser: user, pwd: 'secret', roles: [user] });
    return {
      connectionId: await db.backend.connect(
        `mongodb://${user}:secret@127.0.0.1:${db.server.port}/`,
      ),
      database: 'shop',
    };
  }

  test('is told which right the undo would lack', async () => {
    await shop()
      .collection('rows')
      .insertMany(numbered(3) as never);
    const on = await loginWith('cleaner', { rows: ['find', 'remove'] });
    const plan = await db.backend.call('writes/plan', {
      ...on,
      collection: 'rows',
      command: encodeCommand(deletion('{}')),
    });
    expect(plan.partialUndo).toContain('the insert right on shop.rows');
    const adder = await loginWith('adder', { rows: ['find', 'insert'] });
    const load = await db.backend.call('transfer/plan', { ...adder, collection: 'rows', bytes: 1 });
    expect(load.partialUndo).toContain('the remove right');
  });

  test('can merge into a collection that it may not read, without undo', async () => {
    await shop()
      .collection('from')
      .insertMany(numbered(3) as never);
    const on = await loginWith('writer', { from: ['find'], sink: ['insert', 'update'] });
    const input = {
      ...on,
      collection: 'from',
      stages: stagesFrom('{$merge: "sink"}'),
      typedName: 'sink',
    };
    expect((await db.backend.call('pipelines/plan-write', input)).noUndo).toContain('may not read');
    await db.backend.call('pipelines/write', input);
    expect(await shop().collection('sink').countDocuments()).toBe(3);
  });
});

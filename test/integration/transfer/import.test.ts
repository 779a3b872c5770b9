import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { Binary } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../../core/transfer';
import { bson } from '../../support/backend';
import { onFileSync } from '../../support/file-faults';
import { storedText, useTransfers } from '../../support/transfer';

const { db, importFrom, fresh, write, undo, choose, chooseNew, everything } = useTransfers();

const lines = (count: number, from = 0) =>
  Array.from({ length: count }, (_, at) => `{"_id":${from + at}}\n`).join('');

describe('import', () => {
  const MIXED = '{"a":"new","_id":1}\n{"_id":2,"a":"old"}\n{"_id":3,\n{"_id":[4]}\n{"_id":5}\n';

  test('goes on past bad records, reports each, and its undo spares what was there', async () => {
    const { target, collection } = await db.collectionOf('{ _id: 2, a: "old" }');
    const outcome = await importFrom(write('a.jsonl', MIXED), target);
    expect(outcome).toMatchObject({ inserted: 2, rejected: 3, stopped: false });
    const { path, file } = await chooseNew('report.jsonl');
    await db.backend.call('transfer/save-report', { reportId: outcome.reportId, file });
    expect(
      readFileSync(path, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([
      { line: 2, reason: expect.stringContaining('duplicate key'), record: '{ _id: 2, a: "old" }' },
      { line: 3, reason: expect.stringContaining('ends too early'), record: '{"_id":3,' },
      { line: 4, reason: expect.stringContaining('cannot be an array'), record: '{ _id: [4] }' },
    ]);
    expect((await db.backend.call('undo/list', undefined)).entries[0]).toMatchObject({
      kind: 'import',
      count: 2,
      state: 'done',
    });
    expect(await undo(outcome)).toMatchObject({ restored: 2, leftCount: 0 });
    expect(await storedText(collection)).toEqual(['{ _id: 2, a: "old" }']);
  });

  test('stops at the first error, with nothing after it written', async () => {
    const { target, collection } = await db.collectionOf('{ _id: 4500 } { _id: 8500 }');
    const outcome = await importFrom(write('a.jsonl', lines(13_000)), target, {
      stopsAtError: true,
    });
    expect(outcome).toMatchObject({
      inserted: 4500,
      rejected: 1,
      stopped: true,
      rejections: [{ line: 4501 }],
    });
    expect(await collection.countDocuments()).toBe(4502);
    await undo(outcome);
    expect(await storedText(collection)).toEqual(['{ _id: 4500 }', '{ _id: 8500 }']);
  });

  test.each([
    [
      'skip',
      { inserted: 1, skipped: 3 },
      ['{ _id: 1, k: 1.0, a: { x: 1, y: 1 } }', '{ k: 2, a: { x: 3 } }'],
    ],
    [
      'replace',
      { inserted: 1, updated: 2, skipped: 1 },
      ['{ _id: 1, k: 1, a: { x: 2 } }', '{ k: 2, a: { x: 4 } }'],
    ],
    [
      'merge',
      { inserted: 1, updated: 2, skipped: 1 },
      ['{ _id: 1, k: 1, a: { x: 2, y: 1 } }', '{ k: 2, a: { x: 4 } }'],
    ],
  ])('%s by a key, with repeats in the file, and back', async (mode, counts, expected) => {
    const { target, collection } = await db.collectionOf('{ _id: 1, k: 1.0, a: { x: 1, y: 1 } }');
    const before = await storedText(collection);
    const outcome = await importFrom(write('k.csv', 'k,a.x\n1,2\n2,3\n2,4\n2,4\n,5\n'), target, {
      mode,
      key: ['k'],
    });
    expect(outcome).toMatchObject({
      ...counts,
      rejections: [{ line: 6, reason: expect.stringContaining('key k') }],
    });
    expect(
      (await storedText(collection)).map((text) => text.replace(/_id: ObjectId\S+ /, '')),
    ).toEqual(expected);
    expect(await undo(outcome)).toMatchObject({ leftCount: 0 });
    expect(await storedText(collection)).toEqual(before);
  });

  test('an upsert refuses a key that matches twice or would change an _id, and obeys the collation', async () => {
    const { target, collection } = fresh();
    await collection.db.createCollection(target.collection, {
      collation: { locale: 'en', strength: 2 },
    });
    await collection.insertMany([
      { _id: 1, k: 'a' },
      { _id: 2, k: 'b' },
      { _id: 3, k: 'b' },
      { _id: 4, k: 'c' },
    ]);
    const outcome = await importFrom(
      write('a.json', '{"k":"A"}\n{"k":"b"}\n{"_id":9,"k":"c"}'),
      target,
      { mode: 'replace', key: ['k'] },
    );
    expect(outcome.rejections.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('More than one'),
      expect.stringContaining('another _id'),
    ]);
    expect((await storedText(collection))[0]).toBe('{ _id: 1, k: "A" }');
  });

  test.each([0, 1500])(
    'a stored document with two keys takes the first record only, %i records apart',
    async (apart) => {
      const { target, collection } = await db.collectionOf('{ _id: 1, email: ["a", "b"] }');
      await collection.createIndex({ email: 1 });
      const between = Array.from({ length: apart }, (_, at) => `other${at},0\n`).join('');
      const path = write('a.csv', `email,n\na,1\n${between}b,2\n`);
      const outcome = await importFrom(path, target, { mode: 'merge', key: ['email'] });
      expect(outcome).toMatchObject({
        updated: 1,
        inserted: apart,
        rejections: [{ line: apart + 3, reason: expect.stringContaining('several keys') }],
      });
      expect(await undo(outcome)).toMatchObject({ restored: apart + 1, leftCount: 0 });
      expect(await storedText(collection)).toEqual(['{ _id: 1, email: ["a", "b"] }']);
    },
  );

  test('thousands are upserted by two fields, and a validator is explained', async () => {
    const { target, collection } = await db.collectionOf(
      Array.from({ length: 1500 }, (_, at) => ({ _id: at, a: at, b: 'x', n: 0 })),
    );
    await collection.createIndex({ a: 1 });
    await collection.db.command({ collMod: target.collection, validator: { n: { $lt: 9 } } });
    const rows = Array.from(
      { length: 2000 },
      (_, at) => `${at},x,${at === 7 || at === 1700 ? 9 : 1}\n`,
    );
    const outcome = await importFrom(write('a.csv', `a,b,n\n${rows.join('')}`), target, {
      mode: 'merge',
      key: ['a', 'b'],
    });
    expect(outcome).toMatchObject({
      updated: 1499,
      inserted: 499,
      rejections: [{ line: 9 }, { line: 1702 }],
    });
    expect(await undo(outcome)).toMatchObject({ restored: 1998, leftCount: 0 });
  });

  test('Stop gives true counts, and what was written can be undone', async () => {
    const { target, collection } = fresh();
    const controller = new AbortController();
    const outcome = await importFrom(
      write('a.jsonl', lines(60_000)),
      target,
      {},
      { signal: controller.signal, progress: () => controller.abort() },
    );
    expect(outcome).toMatchObject({ stopped: true, inserted: await collection.countDocuments() });
    expect(outcome.inserted).toBeLessThan(60_000);
    await undo(outcome);
    expect(await collection.countDocuments()).toBe(0);
  });

  test.each(['skip', 'replace', 'merge'])(
    'the undo of a stopped import with %s keeps the documents that it skipped',
    async (mode) => {
      const stored = Array.from({ length: 4000 }, (_, _id) => ({ _id })).filter(
        ({ _id }) => _id % 10 !== 0,
      );
      const { target, collection } = await db.collectionOf(stored);
      const before = await storedText(collection);
      const controller = new AbortController();
      // Stop arrives after the second batch is recorded, and before it is sent.
      let syncs = 0;
      await onFileSync(() => ++syncs === 2 && controller.abort());
      const path = write('a.jsonl', lines(4000));
      const outcome = await importFrom(path, target, { mode }, { signal: controller.signal });
      expect(outcome).toMatchObject({ stopped: true, inserted: 100 });
      expect(await undo(outcome)).toMatchObject({ restored: 100, leftCount: 0 });
      expect(await storedText(collection)).toEqual(before);
    },
  );

  test('a lost connection is read back', async () => {
    const { target, collection } = fresh();
    const data = { failCommands: ['insert'], closeConnection: true };
    await db.client
      .db('admin')
      .command({ configureFailPoint: 'failCommand', mode: { skip: 1 }, data });
    const outcome = await importFrom(write('a.jsonl', lines(9000)), target);
    await db.client.db('admin').command({ configureFailPoint: 'failCommand', mode: 'off' });
    expect(outcome).toMatchObject({
      inserted: await collection.countDocuments(),
      failure: { code: 'outcome-checked' },
    });
    expect(await undo(outcome)).toMatchObject({ restored: 4000, leftCount: 0 });
  });

  test('an import outlasts one lost connection', async () => {
    const { target, collection } = fresh();
    const data = { failCommands: ['insert'], closeConnection: true };
    await db.client
      .db('admin')
      .command({ configureFailPoint: 'failCommand', mode: { times: 1 }, data });
    const { inserted, failure } = await importFrom(write('a.jsonl', lines(10)), target);
    expect([inserted, failure, await collection.countDocuments()]).toEqual([10, undefined, 10]);
  });

  test('an import that loses its connection says that a crash may have cost documents', async () => {
    const { target } = fresh();
    const path = write('a.jsonl', lines(4010));
    const admin = db.client.db('admin');
    const data = { failCommands: ['insert'], closeConnection: true };
    await admin.command({ configureFailPoint: 'failCommand', mode: { skip: 1 }, data });
    const outcome = await importFrom(path, target);
    await admin.command({ configureFailPoint: 'failCommand', mode: 'off' });
    expect(outcome).toMatchObject({ inserted: 4000, warning: { code: 'connection-dropped' } });
    expect((await importFrom(path, fresh().target)).warning).toBeUndefined();
  });

  test('a lost connection does not count what the batch before has inserted', async () => {
    const { target, collection } = fresh();
    const data = { failCommands: ['insert'], closeConnection: true };
    const admin = db.client.db('admin');
    await admin.command({ configureFailPoint: 'failCommand', mode: { skip: 2 }, data });
    const outcome = await importFrom(write('a.jsonl', lines(8000) + lines(50, 7950)), target);
    await admin.command({ configureFailPoint: 'failCommand', mode: 'off' });
    expect([outcome.inserted, await collection.countDocuments()]).toEqual([8000, 8000]);
  });

  test('an open question, and a collection with no undo, write nothing', async () => {
    const { target, collection } = fresh();
    await expect(importFrom(write('a.csv', 'a\n1/2/2031'), target)).rejects.toMatchObject({
      code: 'ambiguous',
    });
    await collection.db.createCollection(target.collection, { capped: true, size: 4096 });
    await expect(importFrom(write('a.json', '{}'), target)).rejects.toMatchObject({
      code: 'no-undo',
    });
    expect(await collection.countDocuments()).toBe(0);
  });
});

describe('copy', () => {
  const copy = (source, into) =>
    db.backend.call('transfer/copy', { ...into, source, options: DEFAULT_LOAD });

  test('brings the matches, the options and the indexes, also past an older document', async () => {
    const from = fresh();
    await from.collection.db.createCollection(from.target.collection, {
      collation: { locale: 'nb' },
      validator: { n: { $gt: 1 } },
    });
    await from.collection.insertMany(
      [
        { _id: 1, n: 1 },
        { _id: 2, n: 2 },
        { _id: 3, n: 3 },
      ],
      { bypassDocumentValidation: true },
    );
    await from.collection.createIndex({ n: -1 }, { unique: true, collation: { locale: 'simple' } });
    const copied = db.client.db('other').collection(from.target.collection);
    const source = { ...from.target, rows: { query: { filter: bson('{ n: { $lt: 3 } }') } } };
    const outcome = await copy(source, { ...from.target, database: 'other' });
    expect((await storedText(copied)).sort()).toEqual(['{ _id: 1, n: 1 }', '{ _id: 2, n: 2 }']);
    expect([await copied.options(), await copied.indexes()]).toEqual([
      await from.collection.options(),
      await from.collection.indexes(),
    ]);
    expect(await undo(outcome)).toMatchObject({ restored: 2 });
    const alias = await db.backend.connect(db.server.uri.replace('127.0.0.1', 'localhost'));
    for (const connectionId of [db.connectionId, alias])
      await expect(copy(source, { ...from.target, connectionId })).rejects.toMatchObject({
        code: 'same-collection',
      });
  });

  test('is checked against its destination, as an import and an upload are', async () => {
    const { target } = await db.collectionOf('{ _id: 1 }');
    const readOnly = await db.backend.connect(db.server.uri, { readOnly: true });
    const production = await db.backend.connect(db.server.uri, { production: true });
    const into = fresh().target;
    const path = write('a.json', '{}');
    for (const [connectionId, code] of [
      [readOnly, 'read-only'],
      [production, 'not-confirmed'],
    ]) {
      const bucket = { connectionId, database: 'test', bucket: 'fs' };
      await expect(copy(everything(target), { ...into, connectionId })).rejects.toMatchObject({
        code,
      });
      await expect(importFrom(path, { ...into, connectionId })).rejects.toMatchObject({ code });
      await expect(
        db.backend.call('gridfs/upload', { ...bucket, file: await choose(path) }),
      ).rejects.toMatchObject({ code });
      await expect(
        db.backend.call('gridfs/delete', { ...bucket, key: bson('{ _id: 1 }') }),
      ).rejects.toMatchObject({ code });
    }
    const source = everything({ ...target, connectionId: readOnly });
    expect(
      await copy(source, { ...into, connectionId: production, typed: into.collection }),
    ).toMatchObject({ inserted: 1 });
  });
});

test('a file is reached only by its token, and only for what it was chosen for', async () => {
  const { target } = await db.collectionOf('{ _id: 1 }');
  const path = write('mine.json', '{}');
  const exportTo = (file) =>
    db.backend.call('transfer/export', { ...everything(target), file, options: DEFAULT_EXPORT });
  await expect(
    db.backend.call('transfer/preview', { file: path, choices: {} }),
  ).rejects.toMatchObject({ code: 'bad-request' });
  await expect(exportTo(await choose(path))).rejects.toMatchObject({ code: 'unknown-file' });
  const { file } = await chooseNew('once.json');
  await expect(db.backend.call('transfer/preview', { file, choices: {} })).rejects.toMatchObject({
    code: 'unknown-file',
  });
  await exportTo(file);
  await expect(exportTo(file)).rejects.toMatchObject({ code: 'unknown-file' });
});

describe('GridFS', () => {
  const at = (bucket: string) => ({ connectionId: db.connectionId, database: 'files', bucket });
  const chunks = (bucket: string) => db.client.db('files').collection(`${bucket}.chunks`);
  const list = async (bucket: string, search = '') =>
    (await db.backend.call('gridfs/list', { ...at(bucket), search, skip: 0 })).files;

  test('uploads, lists, reads, downloads and deletes', async () => {
    const content = randomBytes(1_500_000);
    for (const [name, bytes] of [
      ['Photo (1).bin', content],
      ['empty.txt', ''],
    ])
      await db.backend.call('gridfs/upload', {
        ...at('fs'),
        file: await choose(write(name, bytes)),
      });
    expect(await db.backend.call('gridfs/buckets', at('fs'))).toEqual(['fs']);
    const [{ key, ...photo }, other] = await list('fs', 'o (1');
    expect([photo, other]).toMatchObject([
      { name: 'Photo (1).bin', size: content.length },
      undefined,
    ]);
    expect(
      Buffer.from(await db.backend.call('gridfs/read', { ...at('fs'), key, length: 9 })),
    ).toEqual(content.subarray(0, 9));
    const { path, file } = await chooseNew('back.bin');
    await db.backend.call('gridfs/download', { ...at('fs'), key, file });
    expect(readFileSync(path).equals(content)).toBe(true);
    await db.backend.call('gridfs/delete', { ...at('fs'), key });
    expect([await list('fs'), await chunks('fs').countDocuments()]).toMatchObject([
      [{ name: 'empty.txt', size: 0 }],
      0,
    ]);
  });

  test('a file that lacks its last chunk is not downloaded', async () => {
    await db.client
      .db('files')
      .collection('cut.files')
      .insertOne({ _id: 'text-id', filename: 'a', length: 4, chunkSize: 2 });
    await chunks('cut').insertOne({
      files_id: 'text-id',
      n: 0,
      data: new Binary(Buffer.from('ab')),
    });
    const { path, file } = await chooseNew('cut.bin');
    const [{ key }] = await list('cut');
    await expect(db.backend.call('gridfs/download', { ...at('cut'), key, file })).rejects.toThrow(
      '2 of its 4 bytes',
    );
    expect(existsSync(path)).toBe(false);
  });

  test('a stopped upload leaves no chunks', async () => {
    const controller = new AbortController();
    const input = { ...at('stop'), file: await choose(write('big.bin', Buffer.alloc(20_000_000))) };
    await expect(
      db.backend.call('gridfs/upload', input, {
        signal: controller.signal,
        progress: () => controller.abort(),
      }),
    ).rejects.toMatchObject({ code: 'cancelled' });
    expect([await list('stop'), await chunks('stop').countDocuments()]).toEqual([[], 0]);
  });
});

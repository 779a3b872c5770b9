/** The main job on each server, through the requests that the window sends. */
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { concatDocuments, splitDocuments } from '../../core/bson';
import { readPlan, verdictOn } from '../../core/explain';
import { encodeCommand } from '../../core/writes';
import { bson, startTestBackend, type TestBackend } from '../support/backend';
import { bytesIn, deletion, text, update } from '../support/writes';
import { MATRIX } from './matrix';

const ROWS = Array.from(
  { length: 150 },
  (_, n) => `{ _id: ${n}, n: Long("${n}"), z: 4.0, a: [{ b: [1] }] }`,
);

describe.each(Object.entries(MATRIX))('%s', (_, expected) => {
  let server: Awaited<ReturnType<typeof expected.start>>;
  let backend: TestBackend;
  let client: MongoClient;
  let target: { connectionId: string; database: string; collection: string };
  const call = (name, input = {}) => backend.call(name, { ...target, ...input }) as Promise<never>;
  const stored = () => bytesIn(client.db('shop').collection('c'));

  beforeAll(async () => {
    server = await expected.start();
    backend = await startTestBackend();
    const uri = (port: number) => `mongodb://127.0.0.1:${port}/?directConnection=true`;
    client = await MongoClient.connect(uri(server.directPort ?? server.port));
    target = {
      connectionId: await backend.connect(uri(server.port)),
      database: 'shop',
      collection: 'c',
    };
    expect(
      await call('documents/insert', { documents: concatDocuments(ROWS.map(bson)) }),
    ).toMatchObject({ inserted: 150 });
  });
  afterAll(async () => {
    await backend?.stop();
    await client?.close();
    await server?.stop();
  });

  test('says what is weaker there', async () => {
    expect((await call('connections/limits')).map(({ about }) => about)).toEqual(expected.weaker);
    const { weaker } = await call('writes/plan', {
      command: encodeCommand(update('{}', '{$inc: {n: 1}}')),
    });
    expect(weaker !== undefined).toBe(expected.weaker.includes('transactions'));
  });

  test('browses, filters, counts, samples and measures', async () => {
    expect(await call('databases/list')).toContain('shop');
    expect(await call('collections/list')).toEqual([{ name: 'c', kind: 'collection' }]);
    const query = { filter: bson('{ n: { $gte: 148 } }'), sort: bson('{ n: -1 }') };
    const page = await call('cursors/find', { cursorId: 'a', query });
    expect(splitDocuments(page.documents).map(text)).toEqual([ROWS[149], ROWS[148]]);
    for (const exact of [true, false]) {
      expect((await call('documents/count', { query, exact })).value).toBe(2);
      expect((await call('documents/count', { query: { filter: bson('{}') }, exact })).value).toBe(
        150,
      );
    }
    expect(splitDocuments(await call('documents/sample', { size: 20 }))).toHaveLength(20);
    expect(await call('collections/stats')).toMatchObject({ documents: 150, indexes: 1 });
    expect(await call('indexes/list')).toHaveLength(1);
    expect(await call('validation/get')).toMatchObject({ level: 'strict' });
    expect(verdictOn(readPlan(await call('explain/find', { query }))).sentence).not.toMatch(
      /\b0 documents/,
    );
  });

  test.each([
    '{ _id: 7, n: Long("8"), z: 4.0, a: [{ b: [1] }] }',
    '{ _id: 7, n: Long("7"), z: 4.0, a: [{ b: [2.0] }] }',
    '{ _id: 7, a: [{ b: [1] }], n: Long("7") }',
  ])('saves %s, sees a conflict, and undoes the save', async (edited) => {
    const before = await stored();
    const input = { original: bson(ROWS[7]), edited: bson(edited) };
    const { undoId: id } = await call('documents/save', input);
    expect(text(Buffer.from((await stored())[7], 'hex'))).toBe(edited);
    expect(await call('documents/save', input)).toMatchObject({ status: 'conflict' });
    expect(await call('undo/run', { id })).toMatchObject({ restored: 1, leftCount: 0 });
    expect(await stored()).toEqual(before);
  });

  test.each(['-0.0', 'Timestamp(0, 0)'])(
    'undoes the save of %s, and the drop of a document with it',
    async (value) => {
      const before = await stored();
      const edited = bson(`{ _id: 7, odd: ${value}, n: 1 }`);
      const saved = await call('documents/save', { original: bson(ROWS[7]), edited });
      const withValue = await stored();
      const dropped = await call('collections/drop', { typed: 'c', undo: 'required' });
      expect(await call('undo/run', { id: dropped.undoId })).toMatchObject({ restored: 150 });
      expect(await stored()).toEqual(withValue);
      expect(await call('undo/run', { id: saved.undoId })).toMatchObject({ restored: 1 });
      expect(await stored()).toEqual(before);
    },
  );

  test('counts truly when an update fails halfway', async () => {
    const into = { collection: 'halfway' };
    await call('documents/insert', {
      ...into,
      documents: concatDocuments(
        ['1', '2', '"text"', '4'].map((n, at) => bson(`{_id: ${at}, n: ${n}}`)),
      ),
    });
    const command = encodeCommand(update('{}', '{$inc: {n: 1}}'));
    const outcome = await call('writes/run', { ...into, command, typed: 'halfway', expected: 4 });
    expect(outcome).toMatchObject({ matched: 2, modified: 2, notReached: 2 });
    await call('collections/drop', { ...into, typed: 'halfway' });
  });

  test('previews an update without writing', async () => {
    const before = await stored();
    const { how, changes } = await call('writes/preview', {
      command: encodeCommand(update('{}', '{$inc: {n: 1}}')),
    });
    expect([how, changes.length, text(changes[0].after)]).toEqual([
      expected.preview,
      20,
      ROWS[0].replace('"0"', '"1"'),
    ]);
    expect(await stored()).toEqual(before);
  });

  test.each([
    [
      'a bulk update',
      150,
      () =>
        call('writes/run', {
          command: encodeCommand(update('{}', '{$unset: {n: 1}}')),
          typed: 'c',
          expected: 150,
        }),
    ],
    [
      'a bulk delete',
      150,
      () =>
        call('writes/run', { command: encodeCommand(deletion('{}')), typed: 'c', expected: 150 }),
    ],
    [
      'a single update by _id',
      1,
      () =>
        call('writes/run', {
          command: encodeCommand(update('{_id: 5}', '{$set: {z: 1}}', { method: 'updateOne' })),
          expected: 1,
        }),
    ],
    ['the delete of a row', 1, () => call('documents/delete', { originals: bson(ROWS[3]) })],
    ['a drop', 150, () => call('collections/drop', { typed: 'c', undo: 'required' })],
  ])('undoes %s', async (_, restored, write) => {
    const before = await stored();
    const { undoId: id, failure } = await write();
    expect(failure).toBeUndefined();
    expect(await stored()).not.toEqual(before);
    expect(await call('undo/run', { id })).toMatchObject({ restored, leftCount: 0 });
    expect(await stored()).toEqual(before);
  });
});

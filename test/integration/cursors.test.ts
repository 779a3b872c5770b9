import { randomUUID } from 'node:crypto';
import { BSON } from 'mongodb';
import { beforeAll, describe, expect, it } from 'vitest';
import { splitDocuments } from '../../core/bson';
import { compileQuery, EMPTY_QUERY } from '../../core/query';
import { useDatabase } from '../support/database';

const db = useDatabase();

beforeAll(async () => {
  const ties = Array.from({ length: 1000 }, (_, n) => ({
    _id: n,
    tie: n % 3,
    name: n % 2 ? 'a' : 'A',
  }));
  await db.client.db('t').collection('ties').insertMany(ties);
});

const on = (collection) => ({ connectionId: db.connectionId, database: 't', collection });
const queryOf = (text) => compileQuery({ ...EMPTY_QUERY, ...text }).query;
const rowsOf = (page) => splitDocuments(page.documents).map((bytes) => BSON.deserialize(bytes));
const operations = (match) =>
  db.client
    .db('admin')
    .aggregate([{ $currentOp: { idleCursors: true } }, { $match: match }])
    .toArray();
const SLOW = '{ $where: "sleep(50) || false" }';
const slowOperations = () => operations({ appName: 'Docent', ns: 't.ties', active: true });

async function readAll(collection, text, betweenPages = async () => {}) {
  const cursorId = randomUUID();
  const pages = [
    await db.backend.call('cursors/find', { ...on(collection), cursorId, query: queryOf(text) }),
  ];
  while (!pages.at(-1).last) {
    await betweenPages();
    pages.push(await db.backend.call('cursors/page', { cursorId, index: pages.length }));
  }
  return { cursorId, pages, rows: pages.flatMap(rowsOf) };
}

async function killCursors() {
  const cursors = (await operations({ type: 'idleCursor', ns: 't.ties' })).map(
    (op) => op.cursor.cursorId,
  );
  expect(cursors).not.toHaveLength(0);
  await db.client.db('t').command({ killCursors: 'ties', cursors });
}

describe('a held cursor', () => {
  it.each([130, 1000])(
    'gives each of %i rows once, sorted by a field full of ties',
    async (limit) => {
      const { rows } = await readAll('ties', { sort: '{ tie: 1 }', limit: `${limit}` });
      expect(rows).toHaveLength(limit);
      expect(new Set(rows.map((row) => row._id)).size).toBe(limit);
    },
  );

  it('gives each row once when the cursor is lost before every page', async () => {
    const { rows } = await readAll('ties', { sort: '{ tie: -1 }' }, killCursors);
    expect(rows.map((row) => row._id).sort((a, b) => a - b)).toEqual([...Array(1000).keys()]);
  });

  it('keeps skip and limit, and equal rows without an _id, across a lost cursor', async () => {
    const text = { projection: '{ _id: 0, tie: 1 }', skip: '100', limit: '650' };
    expect((await readAll('ties', text, killCursors)).rows).toEqual(
      (await readAll('ties', text)).rows,
    );
  });

  it('goes on after the connection was closed and opened again', async () => {
    const { rows } = await readAll('ties', {}, () =>
      db.backend.call('connections/close', { connectionId: db.connectionId }),
    );
    expect(rows.map((row) => row._id)).toEqual([...Array(1000).keys()]);
  });

  it('bounds pages by size, and gives the same bytes when scrolling back', async () => {
    const large = Array.from({ length: 12 }, (_, n) => ({
      _id: n,
      text: `${n}`.padEnd(1_500_000, 'x'),
    }));
    await db.client.db('t').collection('large').insertMany(large);
    const { cursorId, pages, rows } = await readAll('large', {});
    expect(rows).toHaveLength(12);
    expect(Math.max(...pages.map((page) => page.documents.length))).toBeLessThan(4_000_000);
    await db.client.db('t').collection('large').drop();
    for (const [index, page] of pages.entries()) {
      const again = await db.backend.call('cursors/page', { cursorId, index });
      expect(Buffer.compare(again.documents, page.documents)).toBe(0);
    }
  });

  it('leaves no cursor on the server once closed', async () => {
    const cursorId = randomUUID();
    await db.backend.call('cursors/find', { ...on('ties'), cursorId, query: queryOf({}) });
    expect(await operations({ type: 'idleCursor', ns: 't.ties' })).toHaveLength(1);
    await db.backend.call('cursors/close', { cursorId });
    expect(await operations({ type: 'idleCursor', ns: 't.ties' })).toEqual([]);
  });
});

describe('query options', () => {
  it('apply a collation, and a hint by name or by keys in their order', async () => {
    await db.client
      .db('t')
      .collection('ties')
      .createIndex(
        new Map([
          ['tie', 1],
          ['2', -1],
        ]),
        { name: 'odd' },
      );
    const blind = await readAll('ties', {
      filter: '{ name: "a" }',
      collation: '{ locale: "en", strength: 2 }',
    });
    expect(blind.rows).toHaveLength(1000);
    for (const hint of ['odd', '"odd"', '{ tie: 1, "2": -1 }']) {
      const { rows } = await readAll('ties', { hint, limit: '3' });
      expect(rows.map((row) => row.tie)).toEqual([0, 0, 0]);
    }
  });

  it('sort by integer-like names in the order written, with any number type', async () => {
    await db.client
      .db('t')
      .collection('years')
      .insertMany([
        { _id: 1, b: 2, 5: 1 },
        { _id: 2, b: 1, 5: 2 },
      ]);
    const { rows } = await readAll('years', { sort: '{ b: 1.0, "5": NumberLong(1) }' });
    expect(rows.map((row) => row._id)).toEqual([2, 1]);
  });

  it('report the time limit, with what to do', async () => {
    await expect(readAll('ties', { filter: SLOW, maxTimeMS: '100' })).rejects.toMatchObject({
      code: 'time-limit',
      hint: expect.stringContaining('time limit'),
    });
  });
});

describe('counts', () => {
  const count = (text, exact) =>
    db.backend.call('documents/count', { ...on('ties'), query: queryOf(text), exact });

  it('are labelled as estimates until an exact one is asked for', async () => {
    expect(await count({}, false)).toEqual({ value: 1000, estimated: true });
    expect(await count({}, true)).toEqual({ value: 1000, estimated: false });
  });

  it('follow the filter, collation, skip and limit', async () => {
    const text = {
      filter: '{ name: "a" }',
      collation: '{ locale: "en", strength: 2 }',
      skip: '10',
    };
    expect(await count(text, false)).toEqual({ value: 990, estimated: false });
    expect((await count({ ...text, limit: '7' }, true)).value).toBe(7);
  });
});

describe('stopping', () => {
  const query = () => queryOf({ filter: SLOW });
  it.each([
    [
      'a find',
      (signal) =>
        db.backend.call(
          'cursors/find',
          { ...on('ties'), cursorId: 'slow', query: query() },
          { signal },
        ),
    ],
    [
      'a count',
      (signal) =>
        db.backend.call(
          'documents/count',
          { ...on('ties'), query: query(), exact: true },
          { signal },
        ),
    ],
  ])('ends %s on the server', async (_what, start) => {
    const controller = new AbortController();
    const outcome = start(controller.signal).catch((error) => error.code);
    await expect.poll(slowOperations).toHaveLength(1);
    controller.abort();
    expect(await outcome).toBe('cancelled');
    await expect.poll(slowOperations).toEqual([]);
  });
});

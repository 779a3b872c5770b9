import { randomUUID } from 'node:crypto';
import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BSON } from 'mongodb';
import { expect, onTestFinished, test, vi } from 'vitest';
import { decode, filterToBson, printDocument } from '../../core';
import { encodeCommand, type WriteCommand } from '../../core/writes';
import { fileHeader, frame } from '../../electron/storage/journal/frames';
import { startTestBackend } from '../support/backend';
import { useDatabase } from '../support/database';
import { diceFrom } from '../support/model/data';
import { deletion, update } from '../support/writes';

const db = useDatabase();
const line = (document) => printDocument(document, 'shell', { indent: 0 });

/** A data folder as a release wrote it, pointed at this test's server. The fixtures never change. */
function copyOf(fixture: string, recordedServer: string) {
  const directory = mkdtempSync(join(tmpdir(), 'docent-released-'));
  cpSync(join(__dirname, '..', 'fixtures', fixture), directory, { recursive: true });
  for (const name of readdirSync(directory, { recursive: true, encoding: 'utf8' }).filter((path) =>
    path.endsWith('.json'),
  )) {
    const path = join(directory, name);
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replaceAll(recordedServer, `127.0.0.1:${db.server.port}`),
    );
  }
  return directory;
}

test('a data folder of format 1 opens whole, and its undo still works', async () => {
  // The journal forgets old writes, so the clock is set to when this one was made.
  vi.setSystemTime('2026-12-19T12:00:00Z');
  const { call, stop } = await startTestBackend({
    directory: copyOf('data-folder-1', '127.0.0.1:42995'),
  });
  onTestFinished(() => stop().finally(() => vi.useRealTimers()));

  const { settings, workspace, connections, problems } = await call('app/start', undefined);
  expect(problems).toEqual([]);
  expect(settings).toMatchObject({ theme: 'dark', timeZone: 'Europe/Oslo' });
  const [{ target, query, texts }] = workspace.tabs;
  expect(connections.map(({ id }) => id)).toContain(target.connectionId);
  const rows = JSON.parse(texts.filterRows).model;
  expect([line(filterToBson(rows)), rows.rows.length]).toEqual([query.filter, 2]);
  expect(await call('queries/list', target)).toContainEqual(
    expect.objectContaining({ name: 'In stock' }),
  );
  expect(await call('pipelines/list', target)).toMatchObject([
    { name: 'Count', stages: [{ operator: '$group' }] },
  ]);
  const { drafts } = await call('drafts/list', undefined);
  expect(drafts[0].text).toContain('"draft"');

  const parts = db.client.db(target.database).collection(target.collection);
  await parts.insertOne({ _id: 1, sku: 'z', qty: 5n });
  const [{ id }] = (await call('undo/list', undefined)).entries;
  expect(await call('undo/run', { connectionId: target.connectionId, id })).toMatchObject({
    restored: 1,
  });
  expect(line(decode(await parts.findOne({}, { raw: true })))).toBe(
    '{ _id: 1, sku: "a", qty: Long("5") }',
  );
});

/** Opens a fixture at the time when it was made, since the journal forgets old writes. */
async function openFixture(fixture: string, recordedServer: string) {
  vi.setSystemTime('2026-12-20T12:00:00Z');
  const directory = copyOf(fixture, recordedServer);
  const backend = await startTestBackend({ directory });
  onTestFinished(() => backend.stop().finally(() => vi.useRealTimers()));
  return backend;
}

const STOPPED_IMPORT = ['data-folder-1-stopped-import', '127.0.0.1:39423'] as const;
const ids = (count: number) => Array.from({ length: count }, (_, _id) => ({ _id }));

test('a stopped import of format 1 keeps the 900 documents that it had only skipped', async () => {
  const { call } = await openFixture(...STOPPED_IMPORT);
  const [{ id, target }] = (await call('undo/list', undefined)).entries;
  const collection = db.client.db(target.database).collection(target.collection);
  // Every tenth was missing, and the import had added the first hundred of those.
  await collection.insertMany(ids(4000).filter(({ _id }) => _id % 10 !== 0 || _id < 1000) as never);
  expect(await call('undo/plan', { ...target, id })).toMatchObject({ delete: 100, leave: 900 });
  const { restored, leftCount, left } = await call('undo/run', { ...target, id });
  expect([restored, leftCount, left[0].reason]).toEqual([100, 900, 'unconfirmed']);
  expect(await call('undo/run', { ...target, id })).toMatchObject({ restored: 0, leftCount: 900 });
  expect(await collection.find().toArray()).toEqual(ids(4000).filter(({ _id }) => _id % 10 !== 0));
});

/** Replaces the fixture's entry with one of format 1 that holds these batches. */
async function format1Entry(
  summary: object,
  batches: [object[], object[]?][],
  command?: WriteCommand,
) {
  const name = `c${randomUUID()}`;
  vi.setSystemTime('2026-12-20T12:00:00Z');
  const directory = copyOf(...STOPPED_IMPORT);
  const [json, undo] = readdirSync(join(directory, 'undo'))
    .sort()
    .map((file) => join(directory, 'undo', file));
  const { data } = JSON.parse(readFileSync(json, 'utf8'));
  const target = { ...data.target, collection: name };
  writeFileSync(json, JSON.stringify({ formatVersion: 1, data: { ...data, ...summary, target } }));
  const frames = batches.flatMap((sides, batch) =>
    sides.map((documents, side) =>
      frame(
        2 + side,
        batch,
        documents.map((one) => BSON.serialize(one)),
      ),
    ),
  );
  const first = command ? [frame(1, 0, [encodeCommand(command)])] : [];
  writeFileSync(undo, Buffer.concat([fileHeader(1), ...first, ...frames]));
  const { call, stop } = await startTestBackend({ directory });
  onTestFinished(() => stop().finally(() => vi.useRealTimers()));
  return {
    collection: db.client.db(target.database).collection<{ _id: never }>(name),
    undo: () => call('undo/run', { ...target, id: data.id }),
  };
}

test.each([
  { state: 'interrupted', count: 4 },
  { state: 'failed', count: 2 },
])(
  'an import of format 1 that is $state leaves the batches that may never have been sent',
  async (summary) => {
    const { collection, undo } = await format1Entry(
      summary,
      ids(4).map((document) => [[], [document]]),
    );
    await collection.insertMany(ids(4) as never);
    expect(await undo()).toMatchObject({ deleted: 2, leftCount: 2 });
    expect(await undo()).toMatchObject({ deleted: 0, leftCount: 2 });
    expect(await collection.find().toArray()).toEqual([{ _id: 2 }, { _id: 3 }]);
  },
);

test('a shift that format 1 recorded in the wrong order is undone whole', async () => {
  const before = diceFrom(1)
    .shuffled(ids(50).map(({ _id }) => _id))
    .map((pos, _id) => ({ _id, pos }));
  const after = before.map(({ _id, pos }) => ({ _id, pos: pos - 1 }));
  const summary = { kind: 'update', state: 'done', count: 50 };
  const { collection, undo } = await format1Entry(
    summary,
    [[before, after]],
    update('{}', '{$inc: {pos: -1}}'),
  );
  await collection.createIndex({ pos: 1 }, { unique: true });
  await collection.insertMany(after as never);
  expect(await undo()).toMatchObject({ restored: 50, leftCount: 0 });
  expect(await collection.find().toArray()).toEqual(before);
});

test('a delete of format 1 whose last result was never recorded is undone', async () => {
  const all = ids(3);
  const summary = { kind: 'delete', state: 'running', count: 3 };
  const { collection, undo } = await format1Entry(
    summary,
    [[[all[0]], []], [all.slice(1)]],
    deletion('{}'),
  );
  await collection.insertOne(all[2] as never);
  expect(await undo()).toMatchObject({ restored: 2, leftCount: 0 });
  expect(await collection.find({}, { sort: { _id: 1 } }).toArray()).toEqual(all);
});

test('a journal of format 2 brings back a dropped collection, and then undoes the update before it', async () => {
  const { call } = await openFixture('data-folder-2', '127.0.0.1:42053');
  const { entries } = await call('undo/list', undefined);
  expect(entries.map(({ kind }) => kind)).toEqual(['drop', 'update']);
  for (const { id, target } of entries) {
    expect(await call('undo/run', { ...target, id })).toMatchObject({ restored: 2, leftCount: 0 });
  }
  const parts = db.client.db('released').collection('parts');
  expect(await parts.find().toArray()).toEqual([
    { _id: 1, n: 1 },
    { _id: 'two', n: 2 },
  ]);
  expect(await parts.indexExists('n_1')).toBe(true);
});

import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { decode, filterToBson, printDocument } from '../../core';
import { startTestBackend } from '../support/backend';
import { useDatabase } from '../support/database';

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

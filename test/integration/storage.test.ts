import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { EMPTY_QUERY } from '../../core/query';
import { bson, startTestBackend } from '../support/backend';
import { expectPrivate } from '../support/systems';

let directory: string;
beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), 'docent-storage-'));
});
afterEach(() => rmSync(directory, { recursive: true }));

const target = { connectionId: 'sample', database: 'a', collection: 'b' };
const start = () => startTestBackend({ directory });

it('keeps settings and drafts across a restart, in versioned files that only their owner reads', async () => {
  const first = await start();
  const settings = {
    ...(await first.call('app/start', undefined)).settings,
    timeZone: 'Europe/Oslo',
  };
  const draft = { id: 'one', target, text: '{ half', changedAt: 1, original: bson('{ _id: 4.0 }') };
  await first.call('settings/save', settings);
  await Promise.all([
    first.call('drafts/save', draft),
    first.call('drafts/save', { ...draft, id: 'two' }),
    first.call('drafts/remove', { id: 'two' }),
  ]);
  const second = await start();
  expect((await second.call('app/start', undefined)).settings).toEqual(settings);
  expect(await second.call('drafts/list', undefined)).toEqual({ drafts: [draft], problems: [] });
  for (const file of ['settings.json', 'drafts/one.json']) {
    expect(JSON.parse(readFileSync(join(directory, file), 'utf8')).formatVersion).toBe(1);
    expectPrivate(join(directory, file));
  }
});

it.each(['', '{"formatVersion":1,"data":{"the', '{"formatVersion":1,"data":{"theme":7}}'])(
  'sets the damaged file %j aside, and says where',
  async (text) => {
    writeFileSync(join(directory, 'settings.json'), text);
    const { settings, problems } = await (await start()).call('app/start', undefined);
    const kept = readdirSync(directory).find((name) => name.startsWith('settings.json.damaged-'));
    expect(settings.theme).toBe('system');
    expect(problems).toMatchObject([{ code: 'file-damaged', hint: expect.stringContaining(kept) }]);
    expect(readFileSync(join(directory, kept), 'utf8')).toBe(text);
  },
);

it('never overwrites a file from a newer version', async () => {
  const text = '{"formatVersion":99,"data":{"theme":"sepia"}}';
  writeFileSync(join(directory, 'settings.json'), text);
  const backend = await start();
  const { settings, problems } = await backend.call('app/start', undefined);
  await backend.call('settings/save', { ...settings, theme: 'dark' });
  expect(problems).toMatchObject([{ code: 'file-newer' }]);
  expect(readFileSync(join(directory, 'settings.json'), 'utf8')).toBe(text);
});

it('reads a file that was saved with a byte-order mark', async () => {
  writeFileSync(
    join(directory, 'settings.json'),
    '\uFEFF{"formatVersion":1,"data":{"theme":"dark"}}',
  );
  expect((await (await start()).call('app/start', undefined)).settings.theme).toBe('dark');
});

it('keeps the last 50 queries of a collection, without repeats, and every saved one', async () => {
  const backend = await start();
  const record = (n, name?) =>
    backend.call('queries/record', {
      target,
      name,
      query: { ...EMPTY_QUERY, filter: `{ n: ${n} }` },
    });
  await record(0, 'Mine');
  for (let n = 1; n <= 55; n++) await record(n);
  await record(20);
  const queries = await backend.call('queries/list', target);
  expect(queries).toHaveLength(51);
  expect(queries[0].query.filter).toBe('{ n: 20 }');
  expect(queries.at(-1)).toMatchObject({ name: 'Mine', query: { filter: '{ n: 0 }' } });
});

import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { startTestBackend } from '../support/backend';

const root = mkdtempSync(join(tmpdir(), 'docent-project-'));
const folder = join(root, 'Shop');
afterAll(() => rmSync(root, { recursive: true }));

const CODE = 'class Café { }';
const FILES = {
  'A.cs': `\ufeff${CODE}`,
  'Models/B.CS': Buffer.from(`\ufeff${CODE}`, 'utf16le'),
  'Huge.cs': ' '.repeat(1_000_001),
  'Startup.cs': 'var client = new MongoClient("mongodb+srv://app:hunter2@db.test/shop");',
  'appsettings.json': '{}',
  'obj/Generated.cs': CODE,
  '.git/Old.cs': CODE,
  '../Outside/C.cs': CODE,
};

test('a project folder is read without what is not its own code, and choices outlast a restart', async () => {
  for (const [name, content] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  symlinkSync(join(root, 'Outside'), join(folder, 'Linked'), 'junction');
  const first = await startTestBackend({ desktop: { chooseFiles: async () => [folder] } });
  expect(await first.call('csharp/project', undefined)).toBeUndefined();
  await first.call('csharp/choose-project', undefined);
  const connectionId = await first.connect('mongodb://127.0.0.1:1');
  const field = { target: { connectionId, database: 'a', collection: 'b' }, path: 'at' };
  await first.call('meanings/set', { ...field, meaning: { kind: 'unixMillis' } });
  await first.call('meanings/set', { ...field, meaning: { kind: 'ticks' } });
  await first.quit();

  const { call, stop } = await startTestBackend({ directory: first.directory });
  expect(await call('csharp/project', undefined)).toEqual({
    folder,
    sources: [
      { name: 'A.cs', text: CODE },
      { name: 'Startup.cs', text: 'var client = new MongoClient("mongodb+srv://db.test/shop");' },
      { name: 'Models/B.CS', text: CODE },
    ],
    problems: ['Huge.cs was not read. It is larger than 1 MB.'],
  });
  rmSync(folder, { recursive: true });
  expect((await call('csharp/project', undefined)).problems[0]).toContain(
    `${folder} was not read.`,
  );
  await call('csharp/forget-project', undefined);
  expect(await call('csharp/project', undefined)).toBeUndefined();

  expect(await call('meanings/list', undefined)).toEqual([
    { ...field, meaning: { kind: 'ticks' } },
  ]);
  await call('connections/remove', { connectionId });
  expect(await call('meanings/list', undefined)).toEqual([]);
  await stop();
});

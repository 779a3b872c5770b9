import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { rename } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { ensureMongod } from '../../../build/launcher/ensure-mongod';
import { installAtomically } from '../../../electron/local-mongod/runtimes/cache';
import { explainLoadFailure } from '../../../electron/local-mongod/runtimes/load-failure';
import { launchMongod } from '../../../electron/local-mongod/runtimes/mongod-process';
import { findOnPath } from '../../../electron/local-mongod/runtimes/processes';
import { startServer, stopServer } from '../../../electron/local-mongod/server';
import { chooseFromLastFolder } from '../../../electron/storage/last-folders';
import { replaceFile } from '../../../electron/storage/replace-file';
import { OutputFile } from '../../../electron/transfer/files/output-file';
import { IS_WINDOWS, imitating } from '../../support/systems';

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  return { ...real, rename: vi.fn(real.rename) };
});

let folder: string;

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'docent-desktops-'));
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.mocked(rename).mockReset();
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

describe('a rename that an antivirus holds up (imitation)', () => {
  const refusal = (code: string) => Object.assign(new Error(code), { code });

  it.each([
    [
      'a download',
      (path) =>
        installAtomically(join(path, '..'), async (content) =>
          fs.writeFileSync(join(content, 'file'), 'whole'),
        ),
    ],
    ['a stored file', (path) => replaceFile(path, 'whole')],
    [
      'an export',
      (path) => {
        fs.mkdirSync(join(path, '..'));
        return OutputFile.write({ path, partial: `${path}.part` }, (file) =>
          file.write(Buffer.from('whole')),
        );
      },
    ],
  ])('is tried again for %s', async (_, write) => {
    vi.mocked(rename)
      .mockRejectedValueOnce(refusal('EPERM'))
      .mockRejectedValueOnce(refusal('EBUSY'));
    await write(join(folder, 'new', 'file'));
    expect(fs.readFileSync(join(folder, 'new', 'file'), 'utf8')).toBe('whole');
    expect(rename).toHaveBeenCalledTimes(3);
  });

  it('is reported when it never passes', async () => {
    vi.mocked(rename).mockRejectedValue(refusal('EPERM'));
    await expect(replaceFile(join(folder, 'file'), '')).rejects.toThrow(
      'could not be saved: EPERM',
    );
  });

  it('is the only way in which the app renames a file', () => {
    const importers = fs
      .readdirSync('electron', { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .filter((name) =>
        /\brename\b[^;]*'node:fs/.test(fs.readFileSync(join('electron', name), 'utf8')),
      );
    expect(importers).toEqual([join('storage', 'rename.ts')]);
  });
});

describe('mongod on Windows (imitation)', () => {
  it.each([3221225781, -1073741515, 3221225785])(
    'names the Visual C++ runtime for the exit code %d',
    (exitCode) => {
      expect(explainLoadFailure({ exitCode, reason: '' }).message).toContain('Visual C++ runtime');
    },
  );

  it('gets only ASCII paths under a profile named José, and keeps its data there', async () => {
    const binary = { path: await ensureMongod(), version: '0.0.0' };
    const [profile, shared] = [join(folder, 'José'), join(folder, 'ProgramData')];
    fs.mkdirSync(shared);
    vi.stubEnv('ProgramData', shared);
    const server = await imitating({ platform: 'win32' }, () =>
      startServer(profile, binary, new AbortController().signal),
    );
    try {
      const client = await MongoClient.connect(server.uri);
      const { argv } = await client
        .db('admin')
        .command({ getCmdLineOpts: 1 })
        .finally(() => client.close());
      expect(argv.filter((arg) => arg.startsWith(shared))).toHaveLength(2);
      expect(argv.join()).not.toContain('José');
    } finally {
      await stopServer(server);
    }
    expect(fs.readdirSync(shared)).toEqual([]);
    expect(fs.readdirSync(join(profile, 'data-0.0'))).toContain('WiredTiger');
  });
});

it.skipIf(IS_WINDOWS).each([
  ['kill -ILL $$', 'such as AVX'],
  [
    'echo "mongod: error while loading shared libraries: libcurl.so.4: not found" >&2; exit 127',
    'the library libcurl.so.4',
  ],
])('does not blame the data when mongod cannot run: %s (needs sh)', async (script, cause) => {
  const binary = join(folder, 'mongod');
  fs.writeFileSync(binary, `#!/bin/sh\nulimit -c 0\n${script}\n`, { mode: 0o755 });
  const error = await launchMongod({ binary, dataDirectory: folder, args: [] }).catch(
    (thrown) => thrown,
  );
  expect(error.message).toContain(cause);
  expect(error.hint).not.toContain('damaged');
});

it('offers the last folder of each kind of file, unless it is gone', async () => {
  const offered = [];
  const choose = (purpose, ...paths: string[]) =>
    chooseFromLastFolder(folder, purpose, async (last) => {
      offered.push(last);
      return paths;
    });
  await choose('data', join(folder, 'a.json'));
  await choose('keys', join(folder, 'gone', 'id_rsa'));
  await choose('data');
  await choose('data');
  await choose('keys');
  expect(offered).toEqual([undefined, undefined, folder, folder, undefined]);
  expect(JSON.parse(fs.readFileSync(join(folder, 'folders.json'), 'utf8')).formatVersion).toBe(1);
});

it.skipIf(!findOnPath('git'))(
  'is checked out with LF where git would write CRLF (needs git)',
  () => {
    const git = (...args: string[]) =>
      execFileSync('git', ['-c', 'core.autocrlf=true', ...args], { cwd: folder, stdio: 'pipe' });
    const files = { 'a.ts': 'one\n', run: 'one\n', 'test/fixtures/a.csv': 'one\r\ntwo\n' };
    fs.mkdirSync(join(folder, 'test/fixtures'), { recursive: true });
    fs.copyFileSync('.gitattributes', join(folder, '.gitattributes'));
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(join(folder, name), text);
    git('init');
    git('add', '.');
    git('checkout-index', '--all', '--prefix=checkout/');
    for (const [name, text] of Object.entries(files)) {
      expect(fs.readFileSync(join(folder, 'checkout', name), 'utf8')).toBe(text);
    }
  },
);

import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listPackage } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { expect, test } from '@playwright/test';
import { isRoot } from '../../build/launcher/project';
import { copyCheckout, ROOT, runMainJob, TERMINAL_ENV } from '../support/installed';

const elsewhere = mkdtempSync(join(tmpdir(), 'docent-installed-'));
// The optional kerberos package then downloads nothing: it compiles, or npm leaves it out.
const env = {
  ...TERMINAL_ENV,
  npm_config_build_from_source: 'true',
  npm_config_nodedir: join(process.execPath, '..', '..'),
};
const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', args, { cwd, env, stdio: 'pipe' });

test.afterAll(() =>
  rmSync(elsewhere, { recursive: true, force: true, maxRetries: 10, retryDelay: 300 }),
);

function newFolder(name: string) {
  mkdirSync(join(elsewhere, name));
  return join(elsewhere, name);
}

const runJourney = (command: string, args: string[] = []) =>
  runMainJob([command, ...args], mkdtempSync(join(elsewhere, 'profile-')));

test('the packaged app holds only bundled code, has its fuses set, and runs the main job elsewhere', async () => {
  npm(ROOT, 'run', 'package', '--', '--dir');
  const app = join(elsewhere, 'app');
  cpSync(join(ROOT, 'dist', 'linux-unpacked'), app, { recursive: true });
  // Where kerberos is built, its native part lies beside the archive.
  expect(readdirSync(join(app, 'resources')).join()).toMatch(/^app\.asar(,app\.asar\.unpacked)?$/);
  const strays = listPackage(join(app, 'resources', 'app.asar'), { isPack: false }).filter(
    (path) =>
      !/^\/(package\.json$|LICENSE$|out$|out\/(main|preload|renderer|sandbox)|node_modules($|\/kerberos($|\/(lib|build|package\.json|LICENSE))))/.test(
        path,
      ),
  );
  expect(strays).toEqual([]);
  const wire = await getCurrentFuseWire(join(app, 'docent'));
  const isOn = (name: string) => String.fromCharCode(wire[FuseV1Options[name]]) === '1';
  expect(
    [
      'RunAsNode',
      'EnableNodeOptionsEnvironmentVariable',
      'EnableNodeCliInspectArguments',
      'GrantFileProtocolExtraPrivileges',
      'OnlyLoadAppFromAsar',
    ].filter(isOn),
  ).toEqual(['OnlyLoadAppFromAsar']);
  await runJourney(join(app, 'docent'), isRoot() ? ['--no-sandbox'] : []);
});

async function installAndRun(name: string, source: string) {
  const prefix = newFolder(name);
  npm(prefix, 'install', '--prefix', prefix, '--no-audit', '--no-fund', source);
  const { dependencies } = JSON.parse(`${npm(prefix, 'ls', '--json', '--depth=1')}`);
  expect(Object.keys(dependencies)).toEqual(['docent']);
  expect(Object.keys(dependencies.docent.dependencies)).toEqual(['kerberos']);
  await runJourney(join(prefix, 'node_modules', '.bin', 'docent'));
}

test('a tarball installs a docent command that runs the main job', async () => {
  const folder = newFolder('tarball');
  npm(ROOT, 'pack', '--pack-destination', folder);
  await installAndRun('from-tarball', join(folder, readdirSync(folder)[0]));
});

test('a git URL installs a docent command that runs the main job', async () => {
  const repository = newFolder('repository');
  copyCheckout(repository);
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Test'],
  ])
    execFileSync('git', args, { cwd: repository, stdio: 'pipe' });
  await installAndRun('from-git', `git+file://${repository}`);
});

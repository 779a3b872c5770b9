import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { listPackage } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { expect, test } from '@playwright/test';
import { isRoot } from '../../build/launcher/project';
import { openBuilder, previewOf } from '../support/builder';
import { attachTo, devToolsFlags, portFileIn } from '../support/devtools';
import { User } from '../support/user';

const ROOT = resolve(__dirname, '..', '..');
const elsewhere = mkdtempSync(join(tmpdir(), 'docent-installed-'));
// As from a plain terminal, not from inside an npm script.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_local_prefix)/.test(name),
  ),
);
const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', args, { cwd, env, stdio: 'pipe' });

test.afterAll(() =>
  rmSync(elsewhere, { recursive: true, force: true, maxRetries: 10, retryDelay: 300 }),
);

function newFolder(name: string) {
  mkdirSync(join(elsewhere, name));
  return join(elsewhere, name);
}

async function runJourney(command: string, args: string[] = []) {
  const profile = mkdtempSync(join(elsewhere, 'profile-'));
  const child = spawn(command, [...args, ...devToolsFlags(profile)], {
    cwd: elsewhere,
    env,
    stdio: 'ignore',
  });
  const ended = once(child, 'exit');
  try {
    await expect.poll(() => existsSync(portFileIn(profile))).toBe(true);
    const { page } = await attachTo(profile);
    page.setDefaultTimeout(20_000);
    const user = new User({ page });
    await user.button(/^Open the sample database/).click();
    await expect(user.grid).toBeVisible();
    await (await openBuilder(user)).condition('home.city', 'is', 'Lisbon');
    await expect(previewOf(user)).toContainText('"home.city": "Lisbon"');
    await user.button('Find').click();
    await expect(await user.cell(0, 'home')).toContainText('Lisbon');
    await user.editDocument();
    await page.keyboard.press('Control+Home');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('End');
    await page.keyboard.insertText(' installed: 1,');
    await user.save();
    await user.find('{ installed: 1 }');
    await expect(user.status.getByText('1 document', { exact: true })).toBeVisible();
    await user.button('Undo', user.notifications).click();
    await expect(await user.cell(0, 'installed')).toHaveAccessibleName('missing');
  } finally {
    child.kill();
    await ended;
  }
}

test('the packaged app holds only bundled code, has its fuses set, and runs the main job elsewhere', async () => {
  npm(ROOT, 'run', 'package', '--', '--dir');
  const app = join(elsewhere, 'app');
  cpSync(join(ROOT, 'dist', 'linux-unpacked'), app, { recursive: true });
  expect(readdirSync(join(app, 'resources'))).toEqual(['app.asar']);
  const strays = listPackage(join(app, 'resources', 'app.asar'), { isPack: false }).filter(
    (path) => !/^\/(package\.json$|LICENSE$|out$|out\/(main|preload|renderer))/.test(path),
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
  expect(
    readdirSync(join(prefix, 'node_modules')).filter((entry) => !entry.startsWith('.')),
  ).toEqual(['docent']);
  await runJourney(join(prefix, 'node_modules', '.bin', 'docent'));
}

test('a tarball installs a docent command that runs the main job', async () => {
  const folder = newFolder('tarball');
  npm(ROOT, 'pack', '--pack-destination', folder);
  await installAndRun('from-tarball', join(folder, readdirSync(folder)[0]));
});

test('a git URL installs a docent command that runs the main job', async () => {
  // A repository of the files as they are now, so that uncommitted changes are tested too.
  const repository = newFolder('repository');
  const files = execFileSync(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    { cwd: ROOT, encoding: 'utf8' },
  ).split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Test'],
  ])
    execFileSync('git', args, { cwd: repository, stdio: 'pipe' });
  await installAndRun('from-git', `git+file://${repository}`);
});

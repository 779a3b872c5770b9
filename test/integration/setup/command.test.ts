import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { afterAll, beforeAll, expect, it } from 'vitest';
import manifest from '../../../package.json';
import { IS_LINUX } from '../../support/systems';

let root: string;

/** Lays the launcher out as an installed package has it: compiled, with no node_modules. */
beforeAll(async () => {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'docent-command-')));
  for (const path of ['package.json', manifest.bin.docent, 'build/bootstrap']) {
    fs.cpSync(path, join(root, path), { recursive: true });
  }
  await build({
    input: { launcher: 'build/launcher/index.ts' },
    platform: 'node',
    logLevel: 'silent',
    output: { dir: join(root, 'out/launcher'), format: 'cjs' },
  });
  // Node stands in for Electron, and runs this as the package's main file.
  const script = `const { argv, env } = process;
    console.log([...argv.slice(1), env.ELECTRON_RUN_AS_NODE].join('\\n'));
    process.exitCode = 7;`;
  fs.mkdirSync(join(root, 'out/main'));
  fs.writeFileSync(join(root, manifest.main), script);
});

afterAll(() => fs.rmSync(root, { recursive: true, force: true }));

function docent(args: string[], env = {}) {
  return spawnSync(process.execPath, [join(root, manifest.bin.docent), ...args], {
    encoding: 'utf8',
    env: { DOCENT_ELECTRON: process.execPath, DISPLAY: 'unused', ...env },
  });
}

it('answers --help and --version without starting anything', () => {
  expect(docent(['--version'])).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
  expect(docent(['--help']).stdout).toContain('docent [connection-string] [--open db.collection]');
});

it('passes its arguments on untouched, and the exit code back', () => {
  const uri = 'mongodb://user:p%40ss$x@127.0.0.1/?a=1&b=2';
  const rest = ['--open', 'shop.my orders', '--user-data-dir=a b'];
  const { stdout, status } = docent([uri, ...rest], { ELECTRON_RUN_AS_NODE: '1' });
  const sandbox = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  expect(stdout.trim().split('\n')).toEqual([root, ...sandbox, ...rest, uri]);
  expect(status).toBe(7);
});

it.each([
  ['18.20.0', 1],
  ['20.18.3', 1],
  ['21.7.0', 1],
  ['22.0.0', 1],
  ['22.11.0', 1],
  ['20.19.0', 7],
  ['22.12.0', 7],
  ['24.0.0', 7],
])('on Node %s ends with %d (imitation)', (version, expected) => {
  const preload = join(root, 'version.js');
  fs.writeFileSync(
    preload,
    `Object.defineProperty(process.versions, 'node', { value: '${version}' });`,
  );
  const { stderr, status } = docent([], { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` });
  expect(stderr.includes(`does not run on Node ${version}`)).toBe(expected === 1);
  expect(status).toBe(expected);
});

it('names xvfb-run when Linux has no display', () => {
  const { stderr, status } = docent([], { DISPLAY: '' });
  expect(stderr.includes('xvfb-run -a docent')).toBe(process.platform === 'linux');
  expect(status).toBe(process.platform === 'linux' ? 1 : 7);
});

it('refuses a DOCENT_ELECTRON that is not a program', () => {
  const { stderr, status } = docent([], { DOCENT_ELECTRON: root });
  expect(stderr).toContain(`DOCENT_ELECTRON names ${root}, which is not an executable file`);
  expect(status).toBe(1);
});

it.runIf(IS_LINUX)(
  'on Linux, installs missing libraries as root and starts again, or else prints the command',
  () => {
    const bin = join(root, 'bin');
    const installed = join(root, 'installed');
    const programs = {
      electron: `test -f "${installed}" || exit 127`,
      ldd: `test -f "${installed}" || echo "libnss3.so => not found"`,
      'apt-cache': 'test "$2" = libasound2t64 && echo "Package: $2"',
      'apt-get': `echo "$@" > "${installed}"`,
    };
    fs.mkdirSync(bin);
    for (const [name, script] of Object.entries(programs)) {
      fs.writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    }
    const { stderr, status } = docent([], { PATH: bin, DOCENT_ELECTRON: join(bin, 'electron') });
    const packages = 'libgtk-3-0 libnss3 libgbm1 libasound2t64';
    if (process.getuid?.() !== 0) expect(stderr).toContain(`apt-get install -y ${packages}`);
    else {
      expect(fs.readFileSync(installed, 'utf8')).toContain(packages);
      expect(status).toBe(0);
    }
  },
);

import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { expect, test } from '@playwright/test';
import { ensureElectron } from '../../build/launcher/ensure-electron';
import { ensureMongod } from '../../build/launcher/ensure-mongod';
import { isRoot } from '../../build/launcher/project';
import { version } from '../../package.json';
import { copyCheckout, ROOT, runMainJob } from '../support/installed';
import { IS_LINUX } from '../support/systems';

test.skip(
  !IS_LINUX || !isRoot(),
  'These need root on Linux, to install a package and become nobody.',
);
test.describe.configure({ mode: 'serial' });

const NOBODY = 65534;
let home: string;
const at = (...names: string[]) => join(home, ...names);
const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { cwd: ROOT, stdio: 'pipe' });
const giveToNobody = (path: string) => run('chown', '-R', `${NOBODY}:${NOBODY}`, path);

/** A fresh checkout, with the packages and the runtimes copied in so that no network is needed. */
test.beforeAll(async () => {
  home = fs.mkdtempSync(join(tmpdir(), 'docent-user-'));
  copyCheckout(at('docent'));
  run('cp', '-a', fs.realpathSync(join(ROOT, 'node_modules')), at('docent', 'node_modules'));
  fs.mkdirSync(at('.cache', 'docent-runtimes'), { recursive: true });
  for (const binary of [await ensureElectron(), await ensureMongod()]) {
    run('cp', '-a', dirname(binary), at('.cache', 'docent-runtimes'));
  }
  fs.copyFileSync(process.env.XAUTHORITY, at('.Xauthority'));
  giveToNobody(home);
});

test.afterAll(
  () => home && fs.rmSync(home, { recursive: true, force: true, maxRetries: 10, retryDelay: 300 }),
);

function asNobody(command: string[], { denied = false, env = {} } = {}) {
  const variables = {
    HOME: home,
    PATH: `${dirname(process.execPath)}:/usr/bin:/bin`,
    DISPLAY: process.env.DISPLAY,
    XAUTHORITY: at('.Xauthority'),
    npm_config_update_notifier: 'false',
    ...env,
  };
  return [
    ...(denied ? ['python3', join(__dirname, 'deny-namespaces.py')] : []),
    ...['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'],
    ...[
      'env',
      '-i',
      '-C',
      at('docent'),
      ...Object.entries(variables).map((pair) => pair.join('=')),
    ],
    ...command,
  ];
}

function runToEnd([program, ...args]: string[], input = '') {
  const { status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    input,
    timeout: 240_000,
  });
  return { status, output: stdout + stderr };
}

/** Runs the main job, and tells whether the page's process had a namespace of its own. */
async function runsSandboxed(command: string[]) {
  const profile = fs.mkdtempSync(at('profile-'));
  giveToNobody(profile);
  return runMainJob(command, profile, async (browser) => {
    const session = await browser.newBrowserCDPSession();
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    const [main, page] = ['browser', 'renderer'].map(
      (kind) => processInfo.find(({ type }) => type === kind).id,
    );
    expect(fs.readFileSync(`/proc/${main}/status`, 'utf8')).toContain(`Uid:\t${NOBODY}\t`);
    return fs.readlinkSync(`/proc/${page}/ns/pid`) !== fs.readlinkSync(`/proc/${main}/ns/pid`);
  });
}

const NPM_START = ['npm', 'start', '--'];

test('where user namespaces are denied, both commands say how to mend it (imitation)', () => {
  for (const command of ['start', 'test']) {
    const { status, output } = runToEnd(asNobody(['npm', command], { denied: true }));
    expect(output).toMatch(/sudo chown root:root '.*chrome-sandbox' && sudo chmod 4755/);
    expect(output).toContain('DOCENT_NO_SANDBOX=1');
    expect(output).not.toContain('FATAL');
    expect(status).toBe(1);
  }
});

test('there, a terminal is asked whether to go on without the sandbox (imitation)', () => {
  const onTerminal = ['script', '-qec', 'npm run test:e2e -- journey', '/dev/null'];
  const answer = (reply: string) => runToEnd(asNobody(onTerminal, { denied: true }), reply);
  expect(answer('n\n')).toEqual({
    status: 1,
    output: expect.stringMatching(/\[y\/N\].*Nothing was started/s),
  });
  expect(answer('y\n')).toEqual({ status: 0, output: expect.stringContaining('1 passed') });
});

test('there, npm start goes on without the sandbox when told to, and with it once mended (imitation)', async () => {
  expect(
    await runsSandboxed(asNobody(NPM_START, { denied: true, env: { DOCENT_NO_SANDBOX: '1' } })),
  ).toBe(false);
  const { output } = runToEnd(asNobody(NPM_START, { denied: true }));
  run('sh', '-c', /sudo chown.*/.exec(output)[0].replaceAll('sudo ', ''));
  expect(await runsSandboxed(asNobody(NPM_START, { denied: true }))).toBe(true);
});

test('npm start runs the main job with the sandbox on', async () => {
  expect(await runsSandboxed(asNobody(NPM_START))).toBe(true);
});

test('npm test passes, cut down to the main journey and the tests of the set-up', () => {
  const tests = at('docent', 'test');
  for (const name of fs.readdirSync(tests, { recursive: true, encoding: 'utf8' })) {
    const kept = /^(e2e\/(journey|security)|\w+\/setup\/|integration\/storage)/.test(name);
    if (/\.(test|spec)\.tsx?$/.test(name) && !kept) fs.rmSync(join(tests, name));
  }
  const { status, output } = runToEnd(asNobody(['npm', 'test']));
  expect(output).toMatch(/\n\d\d+ passed, 0 failed\n/);
  expect(status).toBe(0);
});

test.describe('the packages', () => {
  const built = (ending: string) =>
    join(
      ROOT,
      'dist',
      fs
        .readdirSync(join(ROOT, 'dist'))
        .find((name) => name.includes(version) && name.endsWith(ending)),
    );

  test.beforeAll(() => {
    test.setTimeout(360_000);
    run('npm', 'run', 'package');
  });

  test('the tar.gz runs the main job with the sandbox on', async () => {
    const archive = at(basename(built('.tar.gz')));
    fs.copyFileSync(built('.tar.gz'), archive);
    expect(runToEnd(asNobody(['tar', '-xzf', archive, '-C', home]))).toEqual({
      status: 0,
      output: '',
    });
    expect(await runsSandboxed(asNobody([at('Docent', 'docent')]))).toBe(true);
  });

  test('the .deb installs, and has the sandbox on even where user namespaces are denied', async () => {
    expect(
      fs.existsSync('/opt/Docent'),
      'This test would remove the Docent that is installed.',
    ).toBe(false);
    try {
      run('dpkg', '--install', built('.deb'));
      expect(await runsSandboxed(asNobody(['docent']))).toBe(true);
      expect(await runsSandboxed(asNobody(['docent'], { denied: true }))).toBe(true);
    } finally {
      run('dpkg', '--purge', 'docent');
    }
    expect(fs.existsSync('/opt/Docent')).toBe(false);
  });
});

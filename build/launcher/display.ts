import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DocentError } from '../../core/errors';
import {
  captureOrEmpty,
  findOnPath,
  spawnTied,
} from '../../electron/local-mongod/runtimes/processes';
import { isRoot } from './project';
import { installPackages } from './system-packages';

export function hasDisplay(): boolean {
  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  return process.platform !== 'linux' || Boolean(DISPLAY || WAYLAND_DISPLAY);
}

/** Installs Xvfb and a font if tests will need them, and tells whether they will use Xvfb. */
export async function prepareDisplay(): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  const hasXvfb = Boolean(findOnPath('Xvfb'));
  if (hasDisplay() && (process.env.DOCENT_HEADED || (!hasXvfb && !isRoot()))) return false;
  if (!hasXvfb || !(await captureOrEmpty('fc-list', []))) {
    const packages = ['xvfb', 'xauth', 'fontconfig', 'fonts-dejavu-core'];
    await installPackages(packages, 'The tests need a virtual display and a font.');
  }
  return true;
}

/** Runs `work` with the environment variables of a display that no other run shares. */
export async function withDisplay<T>(work: (env: NodeJS.ProcessEnv) => Promise<T>): Promise<T> {
  if (!(await prepareDisplay())) return work({});
  const folder = await mkdtemp(join(tmpdir(), 'docent-display-'));
  const authority = join(folder, 'Xauthority');
  await writeFile(authority, authorityRecord(), { mode: 0o600 });
  // With -displayfd the server picks a free number itself, and prints it when it is ready.
  const xvfb = spawnTied('Xvfb', [
    ...['-displayfd', '1', '-screen', '0', '2560x1440x24'],
    ...['-auth', authority, '-nolisten', 'tcp', '-noreset'],
  ]);
  let errors = '';
  xvfb.stderr.on('data', (chunk: Buffer) => {
    errors = (errors + chunk).slice(-1000);
  });
  try {
    const number = await Promise.race([
      once(xvfb.stdout, 'data').then(([chunk]) => String(chunk).trim()),
      once(xvfb, 'close').then(() => undefined),
    ]);
    if (!number) {
      const hint = 'Set DOCENT_HEADED=1 to test on your own display.';
      throw new DocentError('display-missing', `Xvfb did not start: ${errors.trim()}`, hint);
    }
    return await work({
      DISPLAY: `:${number}`,
      XAUTHORITY: authority,
      WAYLAND_DISPLAY: undefined,
      XDG_SESSION_TYPE: 'x11',
    });
  } finally {
    xvfb.kill();
    await rm(folder, { recursive: true, force: true });
  }
}

/** An Xauthority entry for any host and display, so that other users cannot watch this one. */
function authorityRecord(): Buffer {
  const fields = [Buffer.of(), Buffer.of(), Buffer.from('MIT-MAGIC-COOKIE-1'), randomBytes(16)];
  const anyFamily = Buffer.of(0xff, 0xff);
  return Buffer.concat([anyFamily, ...fields.flatMap((one) => [Buffer.of(0, one.length), one])]);
}

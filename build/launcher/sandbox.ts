import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { DocentError } from '../../core/errors';
import { electronEnvironment, isSandboxOff } from './find-electron';
import { say } from './project';

const PROBE_LIMIT_MS = 20_000;
const SANDBOX_FAILURE =
  /SUID sandbox|usable sandbox|move to new namespace|zygote_host_impl|credentials\.cc/i;

/** Takes a few milliseconds, and spares most systems the start of a second Electron. */
const allowsNamespaces = (): boolean =>
  spawnSync('unshare', ['--user', '--map-root-user', '--pid', '--net', '--fork', 'true']).status ===
  0;

/** Only Electron can tell whether its helper, or an AppArmor profile, makes up for the namespaces. */
function sandboxFails(electron: string): boolean {
  const emptyApp = mkdtempSync(join(tmpdir(), 'docent-probe-'));
  try {
    writeFileSync(join(emptyApp, 'package.json'), '{"name":"probe","main":"main.js"}');
    writeFileSync(join(emptyApp, 'main.js'), 'process.exit(0);');
    const { status, stderr } = spawnSync(electron, [emptyApp, `--user-data-dir=${emptyApp}`], {
      env: electronEnvironment(),
      encoding: 'utf8',
      timeout: PROBE_LIMIT_MS,
    });
    return status !== 0 && SANDBOX_FAILURE.test(stderr ?? '');
  } finally {
    rmSync(emptyApp, { recursive: true, force: true });
  }
}

function mendingCommand(electron: string): string {
  const path = join(dirname(realpathSync(electron)), 'chrome-sandbox');
  const quoted = `'${path.replaceAll("'", "'\\''")}'`;
  return `sudo chown root:root ${quoted} && sudo chmod 4755 ${quoted}`;
}

async function userAgrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return /^y/i.test((await terminal.question(question).finally(() => terminal.close())).trim());
}

/**
 * Ubuntu 24.04 and others deny ordinary users the namespaces that Chromium's sandbox is made of.
 * There this gives the command that mends it, and turns the sandbox off only if the user says so.
 */
export async function ensureSandbox(electron: string): Promise<void> {
  if (process.platform !== 'linux' || isSandboxOff()) return;
  if (allowsNamespaces() || !sandboxFails(electron)) return;
  const problem = "Chromium's sandbox cannot start, because this system denies it user namespaces.";
  const remedy = `This command mends it:\n\n  ${mendingCommand(electron)}\n`;
  const asks = process.stdin.isTTY && process.stderr.isTTY;
  if (asks) say(`${problem} ${remedy}`);
  if (asks && (await userAgrees('Go on without the sandbox this time? [y/N] '))) {
    process.env.DOCENT_NO_SANDBOX = '1';
    return;
  }
  const otherwise = 'To go on without the sandbox, set DOCENT_NO_SANDBOX=1 and run this again.';
  throw asks
    ? new DocentError('sandbox-unavailable', 'Nothing was started.', otherwise)
    : new DocentError('sandbox-unavailable', problem, `${remedy}\n${otherwise}`);
}

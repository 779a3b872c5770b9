import { strictEqual } from 'node:assert';
import { readFileSync, statSync } from 'node:fs';
import { isRunning } from '../../electron/local-mongod/runtimes/processes';

export const IS_LINUX = process.platform === 'linux';
export const IS_WINDOWS = process.platform === 'win32';

/** Windows has no mode bits: there a file takes the access list of the user's profile folder. */
export function expectPrivate(path: string) {
  const { mode } = statSync(path);
  if (!IS_WINDOWS) strictEqual(mode & 0o077, 0, `${path} is open to other users`);
}

/** An ended process stays listed until it is reaped, which a container may never do. */
export function hasEnded(pid: number) {
  if (!IS_LINUX) return !isRunning(pid);
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

/** Makes this process report another platform or processor while `work` runs. */
export async function imitating<T>(
  system: { platform?: string; arch?: string },
  work: () => Promise<T>,
) {
  const real = { platform: process.platform, arch: process.arch };
  const report = (values: object) => {
    for (const [name, value] of Object.entries(values))
      Object.defineProperty(process, name, { value });
  };
  report(system);
  try {
    return await work();
  } finally {
    report(real);
  }
}

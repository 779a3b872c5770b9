import { statSync } from 'node:fs';
import { expect } from 'vitest';

export const IS_LINUX = process.platform === 'linux';
export const IS_WINDOWS = process.platform === 'win32';

/** Windows has no mode bits: there a file takes the access list of the user's profile folder. */
export function expectPrivate(path: string) {
  const { mode } = statSync(path);
  if (!IS_WINDOWS) expect(mode & 0o077, path).toBe(0);
}

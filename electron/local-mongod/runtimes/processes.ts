import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { rethrowUnless } from '../../../core/errors';
import type { ProgramEnding } from './load-failure';

/**
 * The shell becomes the program, and leaves behind a watcher that reads our end of stdin. The
 * kernel closes that end however this process dies, SIGKILL included.
 */
const WATCHER = 'exec 3<&0; (read _ <&3; kill $$) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-';

/** Starts a program that cannot outlive this process. Needs no Node binary to watch it. */
export function spawnTied(program: string, args: string[]): ChildProcessWithoutNullStreams {
  // On Windows, Node puts its children in a job object that ends them when it ends.
  if (process.platform === 'win32') return spawn(program, args, { windowsHide: true });
  return spawn('/bin/sh', ['-c', WATCHER, 'docent-watcher', program, ...args]);
}

export class ProgramFailure extends Error {
  constructor(readonly ending: ProgramEnding) {
    super(ending.reason);
  }
}

/** For a program whose failure is an answer: one that is missing or fails has no output. */
export const captureOrEmpty = (program: string, args: string[]): Promise<string> =>
  capture(program, args).catch((error: unknown) => rethrowUnless(error, ProgramFailure) ?? '');

/** Runs a program to its end and gives its output. A failure quotes the end of what it said. */
export function capture(program: string, args: string[], signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { signal, windowsHide: true, maxBuffer: 64 << 20 };
    execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const said = stderr.trim().split('\n').slice(-3).join(' ');
      reject(
        new ProgramFailure({
          exitCode: error.code,
          signal: error.signal,
          reason: said || error.message,
        }),
      );
    });
  });
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch (error) {
    // Any refusal by the system means that the file cannot be run.
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    return false;
  }
}

export function executableName(name: string): string {
  return process.platform === 'win32' ? `${name}.exe` : name;
}

export function findOnPath(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, executableName(name)))
    .find(isExecutable);
}

export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on('error', reject);
    server.listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorMessage } from '../../core/errors';
import type { LogSink } from './log';

const FORMAT_VERSION = 1;
export const LARGEST_LOG_BYTES = 512 * 1024;

export const logFilePath = (dataDirectory: string): string =>
  join(dataDirectory, 'log', 'docent.log');

/** Makes sure that the log exists and has room for `bytes` more. A full one replaces the older one. */
export function prepareLogFile(path: string, bytes = 0): void {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (size > 0 && size + bytes <= LARGEST_LOG_BYTES) return;
  if (size > 0) renameSync(path, path.replace(/\.log$/, '.old.log'));
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  appendFileSync(path, `${JSON.stringify({ formatVersion: FORMAT_VERSION })}\n`, { mode: 0o600 });
}

/** Writes at once, so that the line about a crash is on the disk before the process ends. */
export function logFileSink(dataDirectory: string, release: string): LogSink {
  const path = logFilePath(dataDirectory);
  return ({ what, codes, places }, source) => {
    const time = new Date().toISOString();
    const line = `${JSON.stringify({ time, source, what, codes, places, release })}\n`;
    try {
      prepareLogFile(path, Buffer.byteLength(line));
      appendFileSync(path, line, { mode: 0o600 });
    } catch (error) {
      // A full disk must not turn a failure that was handled into one that is not.
      console.error(`The log could not be written: ${errorMessage(error)}\n${line}`);
    }
  };
}

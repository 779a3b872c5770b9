import fs from 'node:fs';
import { open } from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';

/** Runs `before` ahead of every call of a method on any open file. Gives the way to end that. */
async function intercept(method: 'write' | 'datasync', before: (bytes: Buffer) => unknown) {
  const handle = await open(__filename);
  await handle.close();
  const prototype = Object.getPrototypeOf(handle);
  const original = prototype[method];
  const spy = vi.spyOn(prototype, method).mockImplementation(async function (...args) {
    await before(args[0] as Buffer);
    return original.apply(this, args);
  });
  onTestFinished(() => spy.mockRestore());
  return () => spy.mockRestore();
}

/** Lets `before` look at every write to a file, and fail it. */
export const onFileWrite = (before: (bytes: Buffer) => unknown) => intercept('write', before);

/** The journal syncs once for each batch, just before that batch is sent. */
export const onFileSync = (before: () => unknown) =>
  intercept('datasync', async () => {
    await before();
    // A Stop takes a turn to reach the transfer process.
    await nextTurn();
  });

/** The same for the writes of a script's long loop, which `before` can also leave half done. */
export function onFileWriteAtOnce(before: (writeHalf: () => void) => void) {
  const original = fs.writeSync;
  const spy = vi.spyOn(fs, 'writeSync').mockImplementation((...args) => {
    const [file, bytes, offset, length, position] = args;
    if (typeof position === 'number')
      before(() => original(file, bytes, offset, length >> 1, position));
    return original(...args);
  });
  syncBuiltinESMExports();
  const restore = () => {
    spy.mockRestore();
    syncBuiltinESMExports();
  };
  onTestFinished(restore);
  return restore;
}

import { EventEmitter } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encode, parseDocument } from '../../core';
import type { Progress, RequestInput, RequestName, RequestOutput } from '../../core/contract';
import type { Keyring } from '../../electron/connections/saved';
import { startBackend } from '../../electron/requests';
import type { CommandLine } from '../../electron/requests/command-line';
import type { Desktop } from '../../electron/requests/types';

export const NO_KEYRING: Keyring = { seal: () => undefined, unseal: () => undefined };

export const bson = (text: string) => encode(parseDocument(text));

export type TestBackend = Awaited<ReturnType<typeof startTestBackend>>;

/** The main process without its window: the real handlers, behind the real dispatcher. */
export async function startTestBackend(
  options: { directory?: string; commandLine?: CommandLine; desktop?: Partial<Desktop> } = {},
) {
  const directory = options.directory ?? mkdtempSync(join(tmpdir(), 'docent-backend-'));
  const events: [string, unknown][] = [];
  const emitter = new EventEmitter();
  const desktop = {
    dataDirectory: directory,
    keyring: NO_KEYRING,
    emit(name, payload) {
      events.push([name, payload]);
      emitter.emit(name, payload);
    },
    applySettings: () => undefined,
    ...options.desktop,
  } as Desktop;
  const backend = await startBackend(desktop, options.commandLine ?? {});

  /** Rejects with an error that has the reply's `code`, `message` and `hint`. */
  async function call<Name extends RequestName>(
    name: Name,
    input: RequestInput<Name>,
    context: { signal?: AbortSignal; progress?: (progress: Progress) => void } = {},
  ): Promise<RequestOutput<Name>> {
    const { signal = new AbortController().signal, progress = () => undefined } = context;
    const reply = await backend.dispatch(name, input, { signal, progress });
    if (!reply.ok) throw Object.assign(new Error(reply.error.message), reply.error);
    return reply.value as RequestOutput<Name>;
  }

  return {
    directory,
    events,
    call,
    /** Gives the function that stops listening. */
    listen(name: string, listener: (payload) => void) {
      emitter.on(name, listener);
      return () => void emitter.off(name, listener);
    },
    dispatch: backend.dispatch,
    /** Saves a connection and gives its id. */
    async connect(uri: string, profile: Record<string, unknown> = {}) {
      const input = { uri, profile: { name: 'Test', ...profile } };
      return (await call('connections/save', input as RequestInput<'connections/save'>)).id;
    },
    /** Keeps the folder, as a restart does. */
    quit: () => backend.stop(),
    async stop() {
      await backend.stop();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}

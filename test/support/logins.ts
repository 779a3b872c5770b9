import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import type { LoginQuestion } from '../../core/contract';
import { DEFAULT_EXPORT } from '../../core/transfer';
import type { Desktop } from '../../electron/requests/types';
import { bson, startTestBackend } from './backend';
import { startWorker } from './transfer';

/** An empty home folder for this test, so that nothing of the real user's is read. */
function useHome() {
  const folder = mkdtempSync(join(tmpdir(), 'docent-home-'));
  vi.stubEnv('HOME', folder).stubEnv('USERPROFILE', folder).stubEnv('SSH_AUTH_SOCK', '');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });
  return {
    folder,
    write(name: string, content: string | Uint8Array) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
  };
}

/** The main process for one test, with a user who answers its questions. */
export async function startLoginBackend(desktop: Partial<Desktop> = {}) {
  const home = useHome();
  const exported = join(home.folder, 'exported');
  /** All that the window would have received. */
  const received: unknown[] = [];
  const user = {
    asked: [] as LoginQuestion[],
    /** Gives the answers, undefined to cancel, or 'wait'. */
    reply: (_question: LoginQuestion): unknown => 'wait',
    chosenFile: '',
  };
  const hear = async (questions: LoginQuestion[]) => {
    for (const question of questions) {
      if (user.asked.some(({ id }) => id === question.id)) continue;
      user.asked.push(question);
      const answers = await user.reply(question);
      if (answers !== 'wait') await backend.call('logins/answer', { id: question.id, answers });
    }
  };
  const backend = await startTestBackend({
    desktop: {
      startWorker,
      chooseNewFile: async () => exported,
      chooseFiles: async () => [user.chosenFile],
      emit(name, payload) {
        received.push(payload);
        if (name === 'logins/changed') void hear(payload);
      },
      ...desktop,
    },
  });
  onTestFinished(() => backend.stop());
  /** Gives the result, or the error as plain data. */
  const attempt = async (name, input?, context?) => {
    const outcome = await backend
      .call(name, input, context)
      .catch((error) => ({ ...error, message: error.message }));
    received.push(outcome);
    return outcome;
  };
  return {
    backend,
    home,
    user,
    received,
    attempt,
    test: (uri: string, more = {}) => attempt('connections/test', { uri, ...more }),
    listed: async () => (await backend.call('app/start')).connections.slice(1),
    async save(uri: string, more = {}) {
      return (await backend.call('connections/save', { uri, profile: { name: 'A' }, ...more })).id;
    },
    async exportedConnections() {
      await backend.call('connections/export');
      return readFileSync(exported, 'utf8');
    },
    /** Exports shop.parts, which the transfer process does with a client of its own. */
    async exportParts(connectionId: string) {
      const { token: file } = await backend.call('files/choose-new', { name: 'parts.json' });
      const source = { connectionId, database: 'shop', collection: 'parts' };
      const rows = { query: { filter: bson('{}') } };
      await backend.call('transfer/export', { ...source, rows, file, options: DEFAULT_EXPORT });
      return readFileSync(exported, 'utf8');
    },
  };
}

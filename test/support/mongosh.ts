import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Page } from '@playwright/test';
import type { ScriptOutcome } from '../../core/contract';
import { mongoshEntry } from '../drivers/tools';

/** With these, mongosh contacts nothing but the server that it is given. */
const OFFLINE = {
  forceDisableTelemetry: true,
  enableTelemetry: false,
  telemetryEndpoint: '',
  updateURL: '',
  snippetIndexSourceURLs: '',
  snippetAutoload: false,
};

/** Runs `main.js` of these files in the real mongosh, in a home folder of its own. Gives what it printed. */
export async function runInMongosh(uri: string, files: Record<string, string>) {
  const home = mkdtempSync(join(tmpdir(), 'docent-mongosh-'));
  for (const [name, text] of Object.entries({ ...files, 'mongosh.conf': JSON.stringify(OFFLINE) }))
    writeFileSync(join(home, name), text);
  const env = {
    PATH: process.env.PATH,
    TZ: process.env.TZ,
    HOME: home,
    MONGOSH_GLOBAL_CONFIG_FILE_FOR_TESTING: join(home, 'mongosh.conf'),
    MONGOSH_FORCE_DISABLE_TELEMETRY_FOR_TESTING: '1',
  };
  const args = [mongoshEntry(), uri, '--quiet', '--norc', '--file', 'main.js'];
  try {
    return (await promisify(execFile)(process.execPath, args, { cwd: home, env })).stdout;
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}

/** Runs a script in the real sandbox, and answers each question with Allow all. */
export function runInDocent(
  page: Page,
  input: {
    connectionId: string;
    database: string;
    text: string;
    isDry?: boolean;
    scriptId?: string;
  },
) {
  return page.evaluate(
    async (run): Promise<ScriptOutcome & { printed: string; questions: number }> => {
      const send = (name, value) => window.docent.request(-Math.random(), name, value);
      if (!window.scriptNews) {
        window.docent.onEvent((name, news) => name === 'scripts/news' && window.scriptNews(news));
      }
      const texts = [];
      let questions = 0;
      window.scriptNews = ({ output, question }) => {
        texts.push(...output.flatMap(({ text }) => text ?? []));
        if (!question) return;
        questions++;
        send('scripts/allow', {
          connectionId: run.connectionId,
          questionId: question.id,
          all: true,
        });
      };
      const reply = await send('scripts/run', { scriptId: 'test', ...run });
      if (!reply.ok) throw new Error(reply.error.message);
      // The last news can arrive just after the reply.
      await send('scripts/reset', { scriptId: 'none' });
      return { ...reply.value, printed: texts.map((text) => `${text}\n`).join(''), questions };
    },
    input,
  );
}

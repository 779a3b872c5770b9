import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { RequestInput, RequestOutput, ScriptOutcome } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { renameWithRetries } from '../storage/rename';
import type { Write } from '../writes';
import { refuseIfReadOnly } from './dispatch';
import { followRenames } from './renames';
import type { Handlers, RequestContext, RequestsUnder, Services } from './types';
import { journalRoom, requireTypedName, runWrite, STILL_RUNNING } from './writing';

const LARGEST_FILE = 16 * 1024 * 1024;

async function runScript(
  services: Services,
  input: RequestInput<'scripts/run'>,
  context: RequestContext,
): Promise<ScriptOutcome> {
  const { connections, desktop, mongod, shells } = services;
  const { connectionId, scriptId, isDry = false } = input;
  const { ScriptRun } = await import('../scripts/run');
  const client = await connections.client(connectionId);
  const { server } = await connections.open(connectionId);
  const isProduction = (): boolean => connections.saved.get(connectionId).profile.production;
  let written: Promise<ScriptOutcome> | undefined;
  let isKillRefused = false;
  const progress: RequestContext['progress'] = (news) => {
    isKillRefused ||= news.message === STILL_RUNNING;
    context.progress(news);
  };
  const running: Promise<ScriptOutcome> = new ScriptRun(shells.open(scriptId, connectionId), {
    ...input,
    signal: context.signal,
    progress,
    client,
    server,
    isDry,
    isProduction,
    mayLock: !isDry && !isProduction(),
    room: journalRoom(services, connectionId),
    scratch: () => mongod.start(),
    refuseIfReadOnly: () => refuseIfReadOnly(connections.saved, input),
    send: (news) => desktop.emit('scripts/news', { ...news, scriptId }),
    // The entry stays open until the run ends, so that it holds all of the run's writes.
    openWrite: ({ database, collection = database }, signal) =>
      new Promise<Write>((resolve, reject) => {
        const request = {
          target: { connectionId, database, collection },
          kind: 'script',
          subject: input.name,
        } as const;
        written = runWrite(services, request, { signal, progress }, (write) => {
          resolve(write);
          return running;
        }).catch((error: unknown) => {
          reject(error);
          return running;
        });
      }),
  }).run();
  await running;
  const outcome = await (written ?? running);
  const renames = await followRenames(services, outcome.renames ?? []);
  return { ...outcome, renames, mayStillRun: isKillRefused || outcome.mayStillRun };
}

async function readScriptFile(path: string): Promise<RequestOutput<'scripts/open-file'>> {
  const name = basename(path);
  const { readTextFile } = await import('../storage/text-file');
  const file = await readTextFile(path, LARGEST_FILE);
  if (!file) {
    throw new DocentError(
      'too-large',
      `${name} is larger than 16 MB, the most that a script may be.`,
    );
  }
  const { text, encoding, doubt } = file;
  if (text.includes('\0')) throw new DocentError('wrong-format', `${name} is not a text file.`);
  // A misread string would be written to the database as it stands.
  const line = doubt?.line ?? text.split(/\r\n?|\n/).findIndex((one) => one.includes('\ufffd')) + 1;
  const warning = line
    ? `${name} was read as ${encoding}, which may have garbled the text on line ${line}.`
    : undefined;
  return { name, text: text.replace(/^\ufeff/, ''), warning };
}

export function scriptHandlers(services: Services): Handlers<RequestsUnder<'scripts'>> {
  const { desktop, files, shells, storage } = services;
  return {
    'scripts/run': (input, context) => runScript(services, input, context),
    'scripts/allow': ({ connectionId, questionId, all = false, typed }) => {
      const { question, allow } = shells.findWaiting(connectionId, questionId);
      if (question.nameToType) requireTypedName(question.nameToType, typed);
      allow(all);
    },
    'scripts/reset': ({ scriptId }) => shells.close(scriptId),
    'scripts/open-file': async () => {
      const [path] = await desktop.chooseFiles('script');
      return path === undefined ? undefined : readScriptFile(path);
    },
    'scripts/save-file': ({ file, text }) =>
      files.write(file, async ({ path, partial }) => {
        await writeFile(partial, text, { flush: true });
        await renameWithRetries(partial, path);
      }),
    'scripts/list': () => storage.scripts.list(),
    'scripts/save': (script) => storage.scripts.save(script),
    'scripts/remove': ({ id }) => storage.scripts.remove(id),
  };
}

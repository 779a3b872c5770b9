/** Drives the main process's side of scripts without Electron. The real sandbox is tested in the window. */
import { BSON, type Document } from 'mongodb';
import type { ScriptQuestion } from '../../core/contract';
import type { StartSandbox } from '../../electron/scripts/sandbox';
import type { TestBackend } from './backend';

/** The text of a script that sends these commands in turn. `$db` chooses another database. */
export const commandScript = (...commands: Document[]) =>
  commands
    .map(
      (command) =>
        `//${Buffer.from(BSON.serialize(command, { ignoreUndefined: true })).toString('base64')}`,
    )
    .join('\n');

/** Plays a `commandScript`. It prints each reply, and fails at the first that holds an error. */
export const startSandbox: StartSandbox = ({ onMessage }) => {
  let lines: string[] = [];
  let at = 0;
  let database = '';
  const end = (error?: object) => onMessage({ type: 'ended', database, error });
  const next = () => {
    if (!lines[at]) return end();
    const { $db = database, ...command } = BSON.deserialize(
      Buffer.from(lines[at++].slice(2), 'base64'),
      { promoteValues: false },
    );
    onMessage({
      type: 'command',
      id: at,
      line: at,
      database: $db,
      command: BSON.serialize(command),
    });
  };
  return {
    send: (message) =>
      queueMicrotask(() => {
        if (message.type === 'stop') return end();
        if (message.type === 'run')
          [lines, at, database] = [
            message.text.replace('/**/', '').split('\n'),
            0,
            message.database,
          ];
        else {
          const reply = BSON.deserialize(message.reply);
          onMessage({ type: 'print', text: JSON.stringify(reply) });
          const { errmsg } = reply.writeErrors?.[0] ?? reply;
          if (errmsg) return end({ message: errmsg, line: at });
        }
        next();
      }),
    usedBytes: () => 0,
    kill() {},
  };
};

/** Runs a script, and has `answer` decide each question. By default it allows all. */
export async function runCommands(
  backend: TestBackend,
  input: { connectionId: string; database: string; isDry?: boolean },
  commands: Document[],
  options: {
    signal?: AbortSignal;
    answer?: (question: ScriptQuestion) => Promise<object | undefined> | object | undefined;
  } = {},
) {
  const { signal, answer = () => ({ all: true }) } = options;
  const questions: ScriptQuestion[] = [];
  const replies: Document[] = [];
  const stopListening = backend.listen('scripts/news', async ({ question, output }) => {
    for (const { text } of output)
      replies.push(...text.split('\n').map((line) => JSON.parse(line)));
    if (!question) return;
    questions.push(question);
    const allowed = await answer(question);
    if (allowed)
      await backend.dispatch(
        'scripts/allow',
        { ...input, questionId: question.id, ...allowed },
        { signal, progress() {} },
      );
  });
  const run = { ...input, scriptId: 'test', text: commandScript(...commands) };
  return {
    ...(await backend.call('scripts/run', run, { signal }).finally(stopListening)),
    questions,
    replies,
  };
}

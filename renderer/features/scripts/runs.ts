/** The last run of each script. A run belongs to this store, so it goes on while its tab is hidden. */
import { create } from 'zustand';
import type {
  ScriptOutcome,
  ScriptOutput,
  ScriptQuestion,
  StoredScript,
} from '../../../core/contract';
import { call, errorInfo, onEvent } from '../../state/api';
import { useConnections } from '../../state/connections';
import { isJobWatched, isRunning, runJob, useJobs } from '../../state/jobs';
import { logged } from '../../state/log';
import { announceChange, announceRename } from '../../state/target';
import { activateTab, onTabClosed } from '../../state/workspace';
import { showReceipt } from '../../state/writes/receipt';
import { showToast } from '../../ui/overlays';
import { describeEnding, listCaveats } from './wording';

export interface ShownRun {
  readonly isDry: boolean;
  /** The whole script as it was then. An error's line is marked only while that is unchanged. */
  readonly text: string;
  readonly output: readonly ScriptOutput[];
  readonly question?: ScriptQuestion;
  /** Absent while it runs. */
  readonly outcome?: ScriptOutcome;
  readonly elapsedMs?: number;
  /** Where the next run starts. A `use` lasts, as in mongosh, but not from a dry run. */
  readonly database: string;
}

export const useScriptRuns = create<Readonly<Record<string, ShownRun | undefined>>>(() => ({}));

export const scriptJobKey = (id: string): string => `script ${id}`;

function changeRun(id: string, change: (run: ShownRun) => Partial<ShownRun>): void {
  const run = useScriptRuns.getState()[id];
  if (run) useScriptRuns.setState({ [id]: { ...run, ...change(run) } });
}

onEvent('scripts/news', ({ scriptId, output, question }) => {
  changeRun(scriptId, (run) => ({
    output: [...run.output, ...output],
    question: run.outcome ? undefined : (question ?? run.question),
  }));
  if (!question || isJobWatched(scriptJobKey(scriptId))) return;
  const action = { label: 'Show it', run: (): void => activateTab(scriptId) };
  showToast({ tone: 'info', message: 'A script waits for you to allow a write.', action });
});

function stopScript(id: string): void {
  useJobs
    .getState()
    .jobs.find(({ key }) => key === scriptJobKey(id))
    ?.stop();
}

/** Its question would otherwise wait unseen, and keep its writes from being undone. */
function stopOnDisconnect({ id, connectionId }: StoredScript): () => void {
  return useConnections.subscribe((now, earlier) => {
    const [isOpen, wasOpen] = [now, earlier].map(({ all }) =>
      all.some((one) => one.id === connectionId && one.state.status === 'open'),
    );
    if (wasOpen && !isOpen) stopScript(id);
  });
}

/** `selection` is run in place of the script's whole text. */
export async function runScript(
  script: StoredScript,
  isDry: boolean,
  selection?: string,
): Promise<void> {
  const { id, connectionId, name, text } = script;
  const key = scriptJobKey(id);
  if (isRunning(key)) return;
  const database = useScriptRuns.getState()[id]?.database ?? script.database;
  useScriptRuns.setState({ [id]: { isDry, text, output: [], database } });
  const startedAt = performance.now();
  const input = { connectionId, database, scriptId: id, name, isDry, text: selection ?? text };
  const stopWatching = stopOnDisconnect(script);
  const outcome = await runJob({ key, label: `Running ${name ?? 'a script'}` }, (watch) =>
    call('scripts/run', input, watch),
  ).catch(
    (error: unknown): ScriptOutcome => ({
      database,
      writes: 0,
      withoutUndo: 0,
      retyped: 0,
      failure: errorInfo(error),
    }),
  );
  stopWatching();
  changeRun(id, () => ({
    outcome,
    question: undefined,
    elapsedMs: performance.now() - startedAt,
    database: isDry ? database : outcome.database,
  }));
  if (outcome.writes === 0) return;
  for (const { from, to } of outcome.renames ?? []) announceRename(from, to);
  announceChange({ connectionId });
  if (!isJobWatched(key))
    showReceipt(
      `${name ?? 'Script'}: ${describeEnding(outcome)}`,
      outcome,
      // The tab may be closed, and this is then the only place that tells of them.
      [outcome.failure?.message ?? [], listCaveats({ ...outcome, wasReset: false })]
        .flat()
        .join(' '),
    );
}

export async function allowWrite(
  { id, connectionId }: StoredScript,
  question: ScriptQuestion,
  answer: { all: boolean; typed: string },
): Promise<void> {
  await call('scripts/allow', { connectionId, questionId: question.id, ...answer });
  // The next question can arrive before this reply does.
  changeRun(id, (run) => (run.question === question ? { question: undefined } : {}));
}

export const chooseRunDatabase = (id: string, database: string): void =>
  changeRun(id, () => ({ database }));

/** Stops the script, and forgets its variables and its output. */
export function resetScript(id: string): void {
  stopScript(id);
  useScriptRuns.setState({ [id]: undefined });
  call('scripts/reset', { scriptId: id }).catch(logged('end a script'));
}

onTabClosed(({ id }) => useScriptRuns.getState()[id] && resetScript(id));

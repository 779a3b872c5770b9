import { buildApp } from './build-app';
import type { Project } from './project';
import { start } from './start';
import { prepareAll, runAllTests, runPlaywright, runVitest } from './test';

type Task = (project: Project, args: string[]) => Promise<number> | Promise<void>;

const TASKS: Record<string, Task> = {
  start,
  build: buildApp,
  setup: prepareAll,
  test: runAllTests,
  vitest: runVitest,
  e2e: runPlaywright,
  bench: (project, args) =>
    runPlaywright(project, ['--config', 'build/playwright.bench.config.ts', ...args]),
};

/** Runs one task and gives its exit code. */
export async function runTask(name: string, args: string[], project: Project): Promise<number> {
  const task = TASKS[name];
  if (!task) throw new Error(`Unknown task "${name}". Use ${Object.keys(TASKS).join(', ')}.`);
  return (await task(project, args)) ?? 0;
}

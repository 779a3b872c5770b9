import { buildApp } from './build-app';
import { runLoginTests } from './logins';
import { packageApp } from './package-app';
import type { Project } from './project';
import { start } from './start';
import { prepareAll, runAllTests, runPlaywright, runVitest } from './test';

type Task = (project: Project, args: string[]) => Promise<number> | Promise<void>;

const playwrightWith =
  (name: string): Task =>
  (project, args) =>
    runPlaywright(project, ['--config', `build/playwright.${name}.config.ts`, ...args]);

const TASKS: Record<string, Task> = {
  start,
  build: buildApp,
  setup: prepareAll,
  test: runAllTests,
  vitest: runVitest,
  e2e: runPlaywright,
  bench: playwrightWith('bench'),
  logins: runLoginTests,
  package: packageApp,
  'package-test': playwrightWith('package'),
};

/** Runs one task and gives its exit code. */
export async function runTask(name: string, args: string[], project: Project): Promise<number> {
  const task = TASKS[name];
  if (!task) throw new Error(`Unknown task "${name}". Use ${Object.keys(TASKS).join(', ')}.`);
  return (await task(project, args)) ?? 0;
}

import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rethrowUnless } from '../../core/errors';
import { buildApp } from './build-app';
import { prepareDisplay, withDisplay } from './display';
import { ensureElectron } from './ensure-electron';
import { ensureMongod } from './ensure-mongod';
import { type Project, runTool } from './project';
import { ensureSandbox } from './sandbox';
import { ensureLibraries } from './system-packages';
import { summarize, tallyPlaywright, tallyVitest } from './tally';

/** Everything that the app and its tests need. */
export async function prepareAll(project: Project): Promise<void> {
  await ensureLibraries(await ensureElectron(), 'Electron');
  await ensureMongod();
  await prepareDisplay();
  await buildApp(project);
}

const withConfig = (usual: string, args: string[]): string[] =>
  args.includes('--config') ? args : ['--config', `build/${usual}`, ...args];

export async function runVitest(project: Project, args: string[]): Promise<number> {
  await ensureMongod();
  return runTool(project, 'vitest/vitest.mjs', ['run', ...withConfig('vitest.config.mts', args)]);
}

export async function runPlaywright(
  project: Project,
  args: string[],
  env: NodeJS.ProcessEnv = {},
): Promise<number> {
  await prepareAll(project);
  await ensureSandbox(await ensureElectron());
  // Windows on one display share the focus and the clipboard, so a second worker needs its own.
  return withDisplay((first) =>
    withDisplay((second) =>
      runTool(
        project,
        '@playwright/test/cli.js',
        ['test', ...withConfig('playwright.config.ts', args)],
        {
          ...first,
          ...(second.DISPLAY && { DOCENT_SECOND_DISPLAY: JSON.stringify(second) }),
          ...env,
        },
      ),
    ),
  );
}

/** Runs both suites, the second even when the first fails, and ends with their sum. */
export async function runAllTests(project: Project, args: string[]): Promise<number> {
  if (args.length > 0) {
    throw new Error('To choose tests, use "npm run test:vitest -- …" or "npm run test:e2e -- …".');
  }
  await prepareAll(project);
  await ensureSandbox(await ensureElectron());
  const folder = await mkdtemp(join(tmpdir(), 'docent-reports-'));
  const first = join(folder, 'vitest.json');
  const second = join(folder, 'playwright.json');
  try {
    const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${first}`];
    const vitestCode = await runVitest(project, reporters);
    // .ci/run runs the long window tests afterwards, so that this command stays quick.
    const windowTests = ['--reporter=list,json', '--grep-invert=@long'];
    const playwrightCode = await runPlaywright(project, windowTests, {
      PLAYWRIGHT_JSON_OUTPUT_FILE: second,
    });
    const { line, ok } = summarize([
      tallyVitest(await readReport(first), vitestCode),
      tallyPlaywright(await readReport(second), playwrightCode),
    ]);
    console.log(`\n${line}`);
    return ok ? 0 : 1;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function readReport<T>(file: string): Promise<T | undefined> {
  return readFile(file, 'utf8')
    .then((text) => JSON.parse(text) as T)
    .catch((error: unknown) => rethrowUnless(error, 'ENOENT', SyntaxError));
}

import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DocentError, messageOf } from '../../core/errors';
import { listMongods } from '../../electron/runtimes/find-mongod';
import { buildApp } from './build-app';
import { hasDisplay } from './display';
import { ensureMongod } from './ensure-mongod';
import { electronArguments, electronEnvironment, ensureElectron } from './find-electron';
import { type Project, runProgram, say } from './project';
import { ensureLibraries } from './system-packages';

const EXIT_LIBRARY_MISSING = 127;
const RETRY_FETCH_AFTER_MS = 24 * 60 * 60 * 1000;

export async function start(project: Project, args: string[]): Promise<number> {
  await buildApp(project);
  const electron = await ensureElectron();
  // An installed app asks its user before it fetches mongod.
  if (project.isCheckout) await prefetchMongod(project);
  if (!hasDisplay()) {
    await ensureLibraries(electron, 'Electron');
    const command = project.isCheckout ? 'npm start' : 'docent';
    throw new DocentError(
      'display-missing',
      'There is no display to open a window on: neither DISPLAY nor WAYLAND_DISPLAY is set.',
      `Start Docent from a desktop session, or on a virtual display with: xvfb-run -a ${command}`,
    );
  }
  // npm moves to the project's folder, but a relative path means what it meant to the user.
  const cwd = process.env.npm_lifecycle_event === 'start' ? process.env.INIT_CWD : undefined;
  const launch = (): Promise<number> =>
    runProgram(electron, electronArguments(project.root, args), {
      cwd,
      env: electronEnvironment(),
    });
  const code = await launch();
  // Looking for libraries only after a failure keeps that cost out of every other launch.
  const repaired = code === EXIT_LIBRARY_MISSING && (await ensureLibraries(electron, 'Electron'));
  return repaired ? launch() : code;
}

/** Makes the first click on the sample quick. Everything else works without mongod. */
async function prefetchMongod({ root }: Project): Promise<void> {
  const failure = join(root, 'out', '.mongod-failed');
  try {
    if (listMongods().length > 0) return;
    const failedAt = statSync(failure, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - failedAt > RETRY_FETCH_AFTER_MS) await ensureMongod();
  } catch (error) {
    writeFileSync(failure, messageOf(error));
    say(`Warning: ${messageOf(error)}`);
    if (error instanceof DocentError && error.hint) say(error.hint);
    say('Starting without it. Only the sample database and some update previews need mongod.');
  }
}

import { DocentError } from '../../core/errors';
import { buildApp } from './build-app';
import { hasDisplay } from './display';
import { ensureElectron } from './ensure-electron';
import { electronArguments, electronEnvironment } from './find-electron';
import { withMongodPrefetch } from './prefetch-mongod';
import { type Project, runProgram } from './project';
import { ensureSandbox } from './sandbox';
import { ensureLibraries } from './system-packages';

const EXIT_LIBRARY_MISSING = 127;

export async function start(project: Project, args: string[]): Promise<number> {
  await buildApp(project);
  const electron = await ensureElectron();
  if (!hasDisplay()) {
    await ensureLibraries(electron, 'Electron');
    const command = project.isCheckout ? 'npm start' : 'docent';
    throw new DocentError(
      'display-missing',
      'There is no display to open a window on: neither DISPLAY nor WAYLAND_DISPLAY is set.',
      `Start Docent from a desktop session, or on a virtual display with: xvfb-run -a ${command}`,
    );
  }
  if (!args.includes('--no-sandbox')) await ensureSandbox(electron);
  // npm moves to the project's folder, but a relative path means what it meant to the user.
  const cwd = process.env.npm_lifecycle_event === 'start' ? process.env.INIT_CWD : undefined;
  return withMongodPrefetch(project, async (prefetchEnv) => {
    const launch = (): Promise<number> => {
      const env = { ...electronEnvironment(), ...prefetchEnv };
      return runProgram(electron, electronArguments(project.root, args), { cwd, env });
    };
    const code = await launch();
    // Looking for libraries only after a failure keeps that cost out of every other launch.
    const repaired = code === EXIT_LIBRARY_MISSING && (await ensureLibraries(electron, 'Electron'));
    return repaired ? launch() : code;
  });
}

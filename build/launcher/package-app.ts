import { execFileSync } from 'node:child_process';
import { cp, mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildApp } from './build-app';
import { ensureElectron } from './ensure-electron';
import { OFFICIAL_VERSION } from './find-electron';
import { buildLinuxPackages } from './linux-packages';
import { type Project, runTool, say } from './project';
import { ensureLibraries } from './system-packages';

function readElectronVersion(electron: string): string {
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  return execFileSync(electron, ['-p', 'process.versions.electron'], {
    env,
    encoding: 'utf8',
  }).trim();
}

/** Packages the app for this platform, with the Electron that `npm start` uses. */
export async function packageApp(project: Project, args: string[]): Promise<number> {
  await buildApp(project);
  const electron = await realpath(await ensureElectron());
  await ensureLibraries(electron, 'Electron');
  const version = readElectronVersion(electron);
  const source =
    process.platform === 'darwin' ? join(electron, '..', '..', '..', '..') : dirname(electron);
  // electron-builder would copy a default app along, and its installers need tools that it downloads.
  const defaultApp = join(source, 'resources', 'app');
  const folderOnly =
    args.length === 0 &&
    (version !== OFFICIAL_VERSION || process.env.DOCENT_RUNTIMES === 'registry');
  if (folderOnly) say(`Packaging Electron ${version}, without the targets that need a download.`);
  const staged = await mkdtemp(join(tmpdir(), 'docent-electron-'));
  try {
    await cp(source, staged, {
      recursive: true,
      verbatimSymlinks: true,
      filter: (path) => path !== defaultApp,
    });
    const code = await runTool(
      project,
      'electron-builder/cli.js',
      [
        '--config',
        'build/electron-builder.yml',
        `--config.electronDist=${staged}`,
        `--config.electronVersion=${version}`,
        ...(folderOnly ? ['--dir'] : args),
      ],
      { NO_UPDATE_NOTIFIER: '1' },
    );
    if (code === 0 && args.length === 0 && process.platform === 'linux')
      await buildLinuxPackages(project);
    return code;
  } finally {
    await rm(staged, { recursive: true, force: true });
  }
}

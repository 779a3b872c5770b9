import { join } from 'node:path';
import { version } from 'electron/package.json';
import { cacheDirectory } from '../../electron/local-mongod/runtimes/cache';
import { executableName } from '../../electron/local-mongod/runtimes/processes';
import type { Runtime } from '../../electron/local-mongod/runtimes/sources';
import { isRoot } from './project';

export const ELECTRON: Runtime = { name: 'Electron', variable: 'DOCENT_ELECTRON' };
export const OFFICIAL_VERSION: string = version;
export const REGISTRY_VERSION = '33.2.1';

export function electronFolder(electronVersion: string): string {
  return join(cacheDirectory(), `electron-${electronVersion}-${process.arch}`);
}

export function cachedElectron(electronVersion: string): string {
  const executable =
    process.platform === 'darwin'
      ? 'Electron.app/Contents/MacOS/Electron'
      : executableName('electron');
  return join(electronFolder(electronVersion), executable);
}

/** Chromium refuses to run as root with its sandbox. Everyone else keeps it, unless they ask. */
export const isSandboxOff = (): boolean => isRoot() || process.env.DOCENT_NO_SANDBOX === '1';

export function electronArguments(appFolder: string, args: string[]): string[] {
  // On Windows, Electron refuses to start when anything follows an argument that is a URL.
  const isUrl = (arg: string): boolean => /^[a-z+]+:\/\//i.test(arg);
  return [
    appFolder,
    ...(isSandboxOff() ? ['--no-sandbox'] : []),
    ...args.filter((arg) => !isUrl(arg)),
    ...args.filter(isUrl),
  ];
}

/** Terminals inside other Electron apps may set a variable that turns Electron into plain Node. */
export function electronEnvironment(): NodeJS.ProcessEnv {
  const { ELECTRON_RUN_AS_NODE: _, ...environment } = process.env;
  return environment;
}

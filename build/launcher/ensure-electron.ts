import { isExecutable } from '../../electron/local-mongod/runtimes/processes';
import { namedBinary } from '../../electron/local-mongod/runtimes/sources';
import { cachedElectron, ELECTRON, OFFICIAL_VERSION, REGISTRY_VERSION } from './find-electron';
import { say } from './project';

/** The Electron executable, fetched first if there is none. */
export async function ensureElectron(): Promise<string> {
  return (
    namedBinary(ELECTRON) ??
    [OFFICIAL_VERSION, REGISTRY_VERSION].map(cachedElectron).find(isExecutable) ??
    (await import('./fetch-electron')).fetchElectron({ onProgress: say })
  );
}

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DocentError, errorMessage } from '../../../core/errors';
import { logged } from '../../storage/log';
import { cacheDirectory } from './cache';
import { explainLoadFailure } from './load-failure';
import { capture, executableName, findOnPath, isExecutable, ProgramFailure } from './processes';
import { namedBinary, type Runtime } from './sources';

export const MONGOD: Runtime = { name: 'mongod', variable: 'DOCENT_MONGOD' };
const CACHED = /^mongod-(\d+\.\d+\.\d+)$/;

export interface MongodBinary {
  path: string;
  version: string;
}

export function cachedMongod(version: string): MongodBinary {
  return { path: join(cacheDirectory(), `mongod-${version}`, executableName('mongod')), version };
}

/** Every mongod at hand, best first, without running any: the named one, or cache then PATH. */
export function listMongods(): { path: string; version?: string }[] {
  const named = namedBinary(MONGOD);
  if (named) return [{ path: named }];
  const cache = cacheDirectory();
  const cached = (existsSync(cache) ? readdirSync(cache) : [])
    .flatMap((name) => CACHED.exec(name)?.[1] ?? [])
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .map(cachedMongod)
    .filter(({ path }) => isExecutable(path));
  const onPath = findOnPath('mongod');
  return onPath ? [...cached, { path: onPath }] : cached;
}

/** The best mongod at hand; given `like`, the best that opens data made by that version. */
export async function findMongod(like?: string): Promise<MongodBinary | undefined> {
  for (const candidate of listMongods()) {
    const { path } = candidate;
    if (process.env[MONGOD.variable]) return { path, version: await readVersion(path) };
    const version =
      candidate.version ?? (await readVersion(path).catch(logged('ask a mongod for its version')));
    if (version && (!like || releaseSeries(version) === releaseSeries(like)))
      return { path, version };
  }
  return undefined;
}

/** Releases of one series, such as 6.0, share a data format. */
export function releaseSeries(version: string): string {
  return version.split('.', 2).join('.');
}

async function readVersion(path: string): Promise<string> {
  const output = await capture(path, ['--version']).catch((error: unknown) => {
    const known = error instanceof ProgramFailure && explainLoadFailure(error.ending);
    if (known) throw known;
    return errorMessage(error);
  });
  const version = /db version v(\d+\.\d+\.\d+)/.exec(output)?.[1];
  if (version) return version;
  throw new DocentError(
    'mongod-failed',
    `${path} did not report a MongoDB version: ${output.slice(0, 300).trim()}`,
    `Point ${MONGOD.variable} at a mongod that runs on this machine, or unset it.`,
  );
}

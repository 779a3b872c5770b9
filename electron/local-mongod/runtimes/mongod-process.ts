import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { DocentError } from '../../../core/errors';
import { aliasInAscii } from './ascii-path';
import { explainLoadFailure } from './load-failure';
import { freePort, spawnTied } from './processes';

const START_TIMEOUT_MS = 60_000;
const STOP_TIMEOUT_MS = 15_000;
const EXIT_PORT_IN_USE = 48;
/** About ten seconds, for a mongod that is still closing the same data after a crash of the app. */
const MAX_ATTEMPTS = 30;

export interface MongodProcess {
  port: number;
  pid: number;
  exited: Promise<void>;
  isAlive(): boolean;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

interface MongodOptions {
  binary: string;
  dataDirectory: string;
  args: string[];
  port?: number | undefined;
  signal?: AbortSignal | undefined;
}

interface Failure {
  exitCode: number | null;
  signal: NodeJS.Signals | null;
  reason: string;
}

/** Starts a small mongod on loopback that ends with this process, and waits until it listens. */
export async function launchMongod(options: MongodOptions): Promise<MongodProcess> {
  for (let attempt = 1; ; attempt++) {
    const port = options.port ?? (await freePort());
    options.signal?.throwIfAborted();
    const outcome = await attemptUnderAlias(options, port);
    if ('port' in outcome) return outcome;
    options.signal?.throwIfAborted();
    const loadFailure = explainLoadFailure(outcome);
    if (loadFailure) throw loadFailure;
    const inUse = outcome.reason.includes('DBPathInUse');
    if (attempt === MAX_ATTEMPTS || !(inUse || outcome.exitCode === EXIT_PORT_IN_USE)) {
      throw new DocentError(
        'mongod-failed',
        `${options.binary} did not start: ${outcome.reason}`,
        inUse
          ? 'Close the other copy of Docent that uses this data folder.'
          : `Check that the disk has room and that ${options.dataDirectory} is writable. If its data is damaged, delete it.`,
      );
    }
    await delay(250);
  }
}

/** Names the data folder, and the key file in it, in a way that mongod can open. */
async function attemptUnderAlias(
  options: MongodOptions,
  port: number,
): Promise<MongodProcess | Failure> {
  const { dataDirectory: folder } = options;
  const { path, remove } = await aliasInAscii(folder);
  const args = options.args.map((arg) =>
    arg.startsWith(folder) ? path + arg.slice(folder.length) : arg,
  );
  const outcome = await attemptLaunch({ ...options, dataDirectory: path, args }, port);
  if (!('port' in outcome)) return remove().then(() => outcome);
  const exited = outcome.exited.then(remove);
  return { ...outcome, exited, stop: (signal) => outcome.stop(signal).then(() => exited) };
}

function attemptLaunch(options: MongodOptions, port: number): Promise<MongodProcess | Failure> {
  const child = spawnTied(options.binary, [
    ...['--dbpath', options.dataDirectory, '--bind_ip', '127.0.0.1', '--port', String(port)],
    ...(process.platform === 'win32' ? [] : ['--nounixsocket']),
    ...['--wiredTigerCacheSizeGB', '0.25'],
    // Without this, an empty data folder takes 300 MB.
    ...['--wiredTigerEngineConfigString', 'log=(prealloc=false,file_max=10MB)'],
    ...['--setParameter', 'diagnosticDataCollectionEnabled=false'],
    ...options.args,
  ]);
  const exited = new Promise<void>((resolve) => {
    child.once('close', () => resolve()).on('error', () => resolve());
  });
  const isAlive = (): boolean => child.exitCode === null && child.signalCode === null;
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<void> => {
    child.kill(signal);
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(timer);
  };

  return new Promise((resolve) => {
    const problems: string[] = [];
    const giveUp = (): void => {
      problems.push('It did not begin to listen in time.');
      void stop();
    };
    const timer = setTimeout(giveUp, START_TIMEOUT_MS);
    options.signal?.addEventListener('abort', giveUp);
    const log = createInterface({ input: child.stdout });
    const errors = createInterface({ input: child.stderr });
    const settle = (outcome: MongodProcess | Failure): void => {
      clearTimeout(timer);
      options.signal?.removeEventListener('abort', giveUp);
      // From here on the log may quote users' documents, so it is drained unread.
      log.close();
      errors.close();
      child.stdout.resume();
      child.stderr.resume();
      resolve(outcome);
    };
    child.on('error', (error) => problems.push(error.message));
    errors.on('line', (line) => problems.push(line));
    log.on('line', (line) => {
      if (/"id":23016\b/.test(line)) settle({ port, pid: child.pid ?? 0, exited, isAlive, stop });
      else if (/"s":"[EF]"/.test(line) || !line.startsWith('{')) {
        problems.push(line.slice(Math.max(0, line.indexOf('"msg"'))));
      }
    });
    void exited.then(() => {
      const said = problems.slice(0, 3).join(' ').slice(0, 800);
      const reason = said || `It ended with ${child.signalCode ?? `exit code ${child.exitCode}`}.`;
      settle({ exitCode: child.exitCode, signal: child.signalCode, reason });
    });
  });
}

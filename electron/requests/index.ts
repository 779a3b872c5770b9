import { join } from 'node:path';
import type { ChosenFile, Launch } from '../../core/contract';
import { LoginQuestions } from '../connections/questions';
import { ConnectionRegistry } from '../connections/registry';
import { SavedConnections } from '../connections/saved';
import { HostKeys } from '../connections/ssh/host-keys';
import { PrivateMongod } from '../local-mongod/private-mongod';
import { CursorRegistry } from '../reads/cursors';
import { ScriptShells } from '../scripts/shells';
import { openStorage } from '../storage';
import { logged } from '../storage/log';
import { ChosenFiles } from '../transfer/files/chosen-files';
import { ReportFolder } from '../transfer/load/report-folder';
import { WorkerHost } from '../transfer/worker/host';
import { appHandlers } from './app';
import { catalogHandlers } from './catalog';
import type { CommandLine } from './command-line';
import { connectionHandlers } from './connections';
import { csharpHandlers } from './csharp';
import { databaseHandlers } from './databases';
import { createDispatch, type Dispatch } from './dispatch';
import { documentHandlers } from './documents';
import { gridfsHandlers } from './gridfs';
import { indexHandlers } from './indexes';
import { resolveLaunch } from './launch';
import { meaningHandlers } from './meanings';
import { overviewHandlers } from './overview';
import { pipelineHandlers } from './pipelines';
import { referenceHandlers } from './references';
import { scriptHandlers } from './scripts';
import { serverHandlers } from './server';
import { transferHandlers } from './transfer';
import type { Desktop, Services } from './types';
import { undoHandlers } from './undo';
import { writeHandlers } from './writes';

const PRUNE_DELAY_MS = 10_000;

/** Everything behind the window. */
export interface Backend {
  readonly dispatch: Dispatch;
  /** Handles the command line of a second copy of the app. */
  relaunch(commandLine: CommandLine): Promise<void>;
  /** For a path that the preload read off a dropped file. */
  admitDrop(path: string): Promise<ChosenFile>;
  /** Releases what a page held, when it reloads or crashes. */
  releasePage(): Promise<void>;
  stop(): Promise<void>;
}

export async function startBackend(desktop: Desktop, commandLine: CommandLine): Promise<Backend> {
  const storage = await openStorage(desktop.dataDirectory);
  desktop.applySettings(storage.settings.value);
  const saved = new SavedConnections(storage.connections, desktop.keyring);
  const mongod = new PrivateMongod({ directory: join(desktop.dataDirectory, 'sample') });
  const questions = new LoginQuestions((pending) => desktop.emit('logins/changed', pending));
  const connections = new ConnectionRegistry(
    saved,
    {
      hostKeys: new HostKeys(storage.hostKeys),
      ask: questions.ask,
      openBrowser: desktop.openBrowser,
    },
    mongod,
    (summaries) => desktop.emit('connections/changed', summaries),
  );
  const cursors = new CursorRegistry();
  const files = new ChosenFiles();
  const reports = new ReportFolder(join(desktop.dataDirectory, 'reports'));
  const worker = new WorkerHost(desktop.startWorker, connections.fetchCredentials);
  const shells = new ScriptShells(desktop.startSandbox);
  const services: Services = {
    shells,
    desktop,
    storage,
    connections,
    questions,
    cursors,
    mongod,
    files,
    reports,
    worker,
  };

  // Expired undo entries must be removed even if the user writes nothing.
  setTimeout(
    () => storage.journal.prune().catch(logged('prune the journal')),
    PRUNE_DELAY_MS,
  ).unref();

  let launch = resolveLaunch(commandLine, connections);
  // The launch is handed out once, so that a reloaded page restores its tabs instead.
  const takeLaunch = (): Promise<Launch> => {
    const taken = launch;
    launch = Promise.resolve({});
    return taken;
  };

  const handlers = {
    ...appHandlers(services, takeLaunch),
    ...connectionHandlers(services),
    ...catalogHandlers(services),
    ...pipelineHandlers(services),
    ...indexHandlers(services),
    ...documentHandlers(services),
    ...referenceHandlers(services),
    ...overviewHandlers(services),
    ...serverHandlers(services),
    ...writeHandlers(services),
    ...undoHandlers(services),
    ...transferHandlers(services),
    ...databaseHandlers(services),
    ...gridfsHandlers(services),
    ...csharpHandlers(services),
    ...meaningHandlers(services),
    ...scriptHandlers(services),
  };
  return {
    dispatch: createDispatch(handlers, connections),
    relaunch: async (line) => desktop.emit('app/launched', await resolveLaunch(line, connections)),
    admitDrop: (path) => files.admit(path, 'read'),
    releasePage: async () => {
      await shells.closeAll();
      await cursors.closeAll();
    },
    stop: async () => {
      await shells.closeAll();
      await worker.stop();
      await reports.clear();
      await cursors.closeAll();
      await connections.closeAll();
      await mongod.stop();
    },
  };
}

import type {
  Emit,
  Progress,
  RequestInput,
  RequestName,
  RequestOutput,
  Settings,
} from '../../core/contract';
import type { LoginQuestions } from '../connections/questions';
import type { ConnectionRegistry } from '../connections/registry';
import type { Keyring } from '../connections/saved';
import type { PrivateMongod } from '../local-mongod/private-mongod';
import type { CursorRegistry } from '../reads/cursors';
import type { StartSandbox } from '../scripts/sandbox';
import type { ScriptShells } from '../scripts/shells';
import type { Storage } from '../storage';
import type { ChosenFiles } from '../transfer/files/chosen-files';
import type { ReportFolder } from '../transfer/load/report-folder';
import type { WorkerHost } from '../transfer/worker/host';
import type { StartWorker } from '../transfer/worker/messages';

export interface FileDesktop {
  /** Empty when the user cancels. */
  chooseFiles(
    purpose:
      | 'import'
      | 'upload'
      | 'archive'
      | 'folder'
      | 'key'
      | 'connections'
      | 'project'
      | 'script',
  ): Promise<string[]>;
  chooseNewFile(suggestedName: string): Promise<string | undefined>;
  revealFile(path: string): void;
  /** In the program that the system has for it. */
  openFile(path: string): Promise<void>;
  readonly startWorker: StartWorker;
}

/** What the requests need from Electron. Everything else here is plain Node. */
export interface Desktop extends FileDesktop {
  readonly dataDirectory: string;
  readonly keyring: Keyring;
  readonly emit: Emit;
  readonly startSandbox: StartSandbox;
  applySettings(settings: Settings): void;
  readClipboard(): Promise<string>;
  writeClipboard(text: string): void;
  /** In the user's own browser. */
  openBrowser(url: string): Promise<void>;
  closeWindow(): void;
}

export interface Services {
  readonly desktop: Desktop;
  readonly storage: Storage;
  readonly connections: ConnectionRegistry;
  readonly questions: LoginQuestions;
  readonly cursors: CursorRegistry;
  readonly mongod: PrivateMongod;
  readonly files: ChosenFiles;
  readonly reports: ReportFolder;
  readonly worker: WorkerHost;
  readonly shells: ScriptShells;
}

export interface RequestContext {
  readonly signal: AbortSignal;
  progress(progress: Progress): void;
}

type Result<Name extends RequestName> = [RequestOutput<Name>] extends [undefined]
  ? unknown
  : RequestOutput<Name>;

export type Handlers<Names extends RequestName = RequestName> = {
  [Name in Names]: (
    input: RequestInput<Name>,
    context: RequestContext,
  ) => Result<Name> | Promise<Result<Name>>;
};

/** The requests whose names start with a prefix and a slash. */
export type RequestsUnder<Prefix extends string> = Extract<RequestName, `${Prefix}/${string}`>;

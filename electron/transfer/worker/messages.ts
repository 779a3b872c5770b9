import type { Progress, Reply } from '../../../core/contract';
import type { CredentialsRequest } from '../../connections/recipe';
import type { JobName } from './jobs';

export type ToWorker =
  | { readonly id: number; readonly name: JobName; readonly input: unknown }
  | { readonly id: number; readonly cancel: true }
  | { readonly id: number; readonly credentials: Reply };

export type FromWorker =
  | { readonly id: number; readonly progress: Progress }
  | { readonly id: number; readonly reply: Reply }
  /** Requests for credentials have their own ids, separate from those of jobs. */
  | { readonly id: number; readonly needs: CredentialsRequest };

/** The main process's handle on the transfer process. */
export interface WorkerProcess {
  send(message: ToWorker): void;
  kill(): void;
}

export type StartWorker = (listeners: {
  onMessage(message: FromWorker): void;
  onExit(): void;
}) => WorkerProcess;

import type { Progress, Reply } from '../../../core/contract';
import type { JobName } from './jobs';

export type ToWorker =
  | { readonly id: number; readonly name: JobName; readonly input: unknown }
  | { readonly id: number; readonly cancel: true };

export type FromWorker =
  | { readonly id: number; readonly progress: Progress }
  | { readonly id: number; readonly reply: Reply };

/** Main's hold on the transfer process. */
export interface WorkerProcess {
  send(message: ToWorker): void;
  kill(): void;
}

export type StartWorker = (listeners: {
  onMessage(message: FromWorker): void;
  onExit(): void;
}) => WorkerProcess;

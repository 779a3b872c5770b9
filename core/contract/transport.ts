import type { ErrorInfo } from '../errors';

export type { ErrorInfo, HostKey, OptionsFix, Remedy } from '../errors';

/** What crosses the process boundary. Free of zod, so the preload and renderer stay small. */
export const CHANNELS = {
  request: 'docent:request',
  cancel: 'docent:cancel',
  progress: 'docent:progress',
  event: 'docent:event',
  drop: 'docent:drop',
} as const;

export interface Progress {
  readonly message?: string;
  readonly done?: number;
  readonly total?: number;
  readonly perSecond?: number;
  /** What is counted, when it is not documents. */
  readonly unit?: 'bytes';
}

export type Reply =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly error: ErrorInfo };

/** All that the preload exposes to the page. */
export interface Bridge {
  request(id: number, name: string, input: unknown): Promise<Reply>;
  cancel(id: number): void;
  /** Replies with the `ChosenFile` of a dropped `File`. The page never sees its path. */
  admitDrop(file: unknown): Promise<Reply>;
  onProgress(listener: (id: number, progress: Progress) => void): void;
  onEvent(listener: (name: string, payload: unknown) => void): void;
}

import type { SecretName } from '../connections/secrets';

/** What crosses the process boundary. Free of zod, so the preload and renderer stay small. */
export const CHANNELS = {
  request: 'docent:request',
  cancel: 'docent:cancel',
  progress: 'docent:progress',
  event: 'docent:event',
  drop: 'docent:drop',
} as const;

/** A change to a connection string. An empty value removes the option. */
export interface OptionsFix {
  readonly label: string;
  readonly options: Readonly<Record<string, string>>;
  /** Replaces the hosts. */
  readonly host?: string;
}

export interface HostKey {
  /** The SSH server, as host:port. */
  readonly address: string;
  readonly algorithm: string;
  readonly fingerprint: string;
}

/** What the window can offer for a connection that fails. */
export interface Remedy {
  readonly fix?: OptionsFix;
  /** The secret to ask for. */
  readonly secret?: SecretName;
  /** A key that the user has not confirmed yet. */
  readonly hostKey?: HostKey;
}

export interface ErrorInfo extends Remedy {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  readonly serverCode?: number;
}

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

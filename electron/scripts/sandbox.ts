import type { ToSandbox } from '../../core/contract/sandbox';

export interface SandboxListener {
  /** It comes from the script's own process, so it has to be checked. */
  onMessage(message: unknown): void;
  onGone(): void;
}

export interface SandboxProcess {
  send(message: ToSandbox): void;
  usedBytes(): number;
  kill(): void;
}

export type StartSandbox = (listener: SandboxListener) => SandboxProcess;

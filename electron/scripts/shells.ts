import type { ScriptQuestion } from '../../core/contract';
import { DocentError } from '../../core/errors';
import type { SandboxListener, SandboxProcess, StartSandbox } from './sandbox';

/** A write that waits for the user. */
export interface WaitingWrite {
  readonly question: ScriptQuestion;
  allow(all: boolean): void;
}

/** What a shell keeps from one run to the next, beside its variables. */
export interface ShellCursors {
  close(): Promise<void>;
}

/** One script's sandbox. It stays between runs, so that its variables do. */
export class ScriptShell {
  /** The present run. What the sandbox says between runs is ignored. */
  listener: SandboxListener | undefined;
  waiting: WaitingWrite | undefined;
  cursors: ShellCursors | undefined;
  isGone = false;
  /** An earlier run has left a function that may look at the result of an update. */
  mayWatchUpdates = false;
  readonly process: SandboxProcess;

  constructor(
    start: StartSandbox,
    readonly connectionId: string,
  ) {
    this.process = start({
      onMessage: (message) => this.listener?.onMessage(message),
      onGone: () => void this.end(),
    });
  }

  async end(): Promise<void> {
    if (this.isGone) return;
    this.isGone = true;
    this.process.kill();
    this.listener?.onGone();
    await this.cursors?.close();
  }
}

/** The sandboxes of the scripts that have run, by the id of each script. */
export class ScriptShells {
  readonly #shells = new Map<string, ScriptShell>();

  constructor(private readonly start: StartSandbox) {}

  /** A sandbox serves one connection, so that no variable or cursor crosses to another. */
  open(scriptId: string, connectionId: string): ScriptShell {
    const known = this.#shells.get(scriptId);
    if (known?.listener)
      throw new DocentError('busy', 'This script is still running.', 'Wait for it, or stop it.');
    if (known && !known.isGone && known.connectionId === connectionId) return known;
    void known?.end();
    const shell = new ScriptShell(this.start, connectionId);
    this.#shells.set(scriptId, shell);
    return shell;
  }

  findWaiting(connectionId: string, questionId: string): WaitingWrite {
    for (const shell of this.#shells.values()) {
      if (shell.waiting?.question.id === questionId && shell.connectionId === connectionId)
        return shell.waiting;
    }
    throw new DocentError('not-confirmed', 'The script no longer waits for this answer.');
  }

  async close(scriptId: string): Promise<void> {
    const shell = this.#shells.get(scriptId);
    this.#shells.delete(scriptId);
    await shell?.end();
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.#shells.keys()].map((id) => this.close(id)));
  }
}

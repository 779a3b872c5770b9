import type {
  FromSandbox,
  SandboxCommand,
  SandboxReply,
  ToSandbox,
} from '../core/contract/sandbox';

export interface SandboxPort {
  postMessage(message: FromSandbox): void;
  onmessage: ((event: { readonly data: ToSandbox }) => void) | null;
}

/** The sandbox's one way out: messages to the main process. */
export class Channel {
  readonly #waiting = new Map<number, (reply: SandboxReply) => void>();
  #lastId = 0;

  constructor(
    private readonly port: SandboxPort,
    onOrder: (order: Exclude<ToSandbox, { type: 'reply' }>) => void,
  ) {
    port.onmessage = ({ data }) => {
      if (data.type !== 'reply') return onOrder(data);
      this.#waiting.get(data.id)?.(data);
      this.#waiting.delete(data.id);
    };
  }

  get isIdle(): boolean {
    return this.#waiting.size === 0;
  }

  send(message: FromSandbox): void {
    this.port.postMessage(message);
  }

  ask(command: Omit<SandboxCommand, 'type' | 'id'>): Promise<SandboxReply> {
    const id = ++this.#lastId;
    this.send({ ...command, type: 'command', id });
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  /** What waits for a reply then waits for ever, so a stopped script cannot go on in a later run. */
  abandon(): void {
    this.#waiting.clear();
  }
}

import type { Reply } from '../../../core/contract';
import { DescribedError } from '../../../core/errors';
import { describeError } from '../../connections/errors';
import type { CredentialsRequest, FetchCredentials } from '../../connections/recipe';
import { logTrace } from '../../storage/log';
import type { JobContext } from '../meter';
import type { JobInput, JobName, JobOutput } from './jobs';
import type { StartWorker, WorkerProcess } from './messages';

/**
 * The idle process lives long enough to serve an export after its preview, and then ends to free
 * its memory.
 */
const IDLE_MS = 60_000;

const CRASH: Reply = {
  ok: false,
  error: {
    code: 'worker-ended',
    message: 'The process that does imports and exports ended unexpectedly.',
    hint: 'Anything that it wrote to a collection is in the undo history, if undo was on.',
  },
};

interface Running extends Pick<JobContext, 'progress'> {
  settle(reply: Reply): void;
  readonly settled: Promise<Reply>;
}

/** Main's side of the transfer process, which it starts on demand. */
export class WorkerHost {
  readonly #running = new Map<number, Running>();
  #process: WorkerProcess | undefined;
  #idle: NodeJS.Timeout | undefined;
  #lastId = 0;

  constructor(
    private readonly start: StartWorker,
    private readonly fetchCredentials: FetchCredentials,
  ) {}

  async run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    { signal, progress }: JobContext,
  ): Promise<JobOutput<Name>> {
    signal.throwIfAborted();
    clearTimeout(this.#idle);
    this.#process ??= this.#spawn();
    const process = this.#process;
    const id = ++this.#lastId;
    let settle: Running['settle'] = () => undefined;
    const settled = new Promise<Reply>((resolve) => {
      settle = resolve;
    });
    const cancel = (): void => process.send({ id, cancel: true });
    process.send({ id, name, input });
    this.#running.set(id, { progress, settle, settled });
    signal.addEventListener('abort', cancel);
    const reply = await settled;
    signal.removeEventListener('abort', cancel);
    this.#running.delete(id);
    if (this.#running.size === 0) this.#idle = setTimeout(() => this.#kill(), IDLE_MS).unref();
    if (reply.ok) return reply.value as JobOutput<Name>;
    throw new DescribedError(reply.error);
  }

  /** Lets the jobs stop in good order first. */
  async stop(): Promise<void> {
    for (const id of this.#running.keys()) this.#process?.send({ id, cancel: true });
    await Promise.all(Array.from(this.#running.values(), ({ settled }) => settled));
    this.#kill();
  }

  async #lend(process: WorkerProcess, id: number, request: CredentialsRequest): Promise<void> {
    const credentials = await this.fetchCredentials(request).then(
      (value): Reply => ({ ok: true, value }),
      (error: unknown): Reply => ({ ok: false, error: describeError(error, 'log in a transfer') }),
    );
    if (this.#process === process) process.send({ id, credentials });
  }

  #kill(): void {
    const process = this.#process;
    this.#process = undefined;
    process?.kill();
  }

  #spawn(): WorkerProcess {
    const process = this.start({
      onMessage: (message) => {
        if ('needs' in message) return void this.#lend(process, message.id, message.needs);
        const job = this.#running.get(message.id);
        if ('reply' in message) job?.settle(message.reply);
        else job?.progress(message.progress);
      },
      onExit: () => {
        if (this.#process !== process) return;
        this.#process = undefined;
        logTrace({ what: 'run a transfer', codes: ['worker-ended'], places: [] }, 'transfer');
        for (const { settle } of this.#running.values()) settle(CRASH);
      },
    });
    return process;
  }
}

/**
 * Keeps the server busy during a long update. While it works on one batch, the next is read and
 * recorded, and the last is read back. The updates themselves still go one after another.
 */
import type { RawDocuments } from '../engine/identity';
import type { BatchResult, BatchTurn } from './batch';

export interface EndedBatch {
  readonly documents: RawDocuments;
  readonly result: BatchResult;
  readonly milliseconds: number;
}

export interface OverlapHandlers {
  count(result: BatchResult): void;
  /** Deals with a batch that has been counted. Throws if the write has to end. */
  conclude(batch: EndedBatch): Promise<void>;
  /** For a batch that was held back, because the server rejected a part of the one before. */
  writeAgain(documents: RawDocuments): Promise<void>;
}

interface RunningBatch {
  readonly size: number;
  readonly isAccepted: Promise<boolean>;
  /** Never fails. */
  readonly ended: Promise<EndedBatch>;
}

function start(
  documents: RawDocuments,
  isDue: Promise<boolean>,
  write: (turn: BatchTurn) => Promise<BatchResult>,
): RunningBatch {
  const started = performance.now();
  let settle: (isAccepted: boolean) => void = () => undefined;
  const isAccepted = new Promise<boolean>((resolve) => {
    settle = resolve;
  });
  const ended = write({ isDue, pass: () => settle(true) })
    .catch((error: unknown): BatchResult => ({ matched: 0, modified: 0, met: [], error }))
    .then((result) => {
      settle(false);
      return { documents, result, milliseconds: performance.now() - started };
    });
  return { size: documents.length, isAccepted, ended };
}

export class OverlappingBatches {
  #running: RunningBatch | undefined;

  constructor(private readonly handlers: OverlapHandlers) {}

  /** The documents that are on their way, and not counted yet. */
  get uncounted(): number {
    return this.#running?.size ?? 0;
  }

  /** Starts this batch, and waits for the end of the one before. */
  async add(
    documents: RawDocuments,
    write: (turn: BatchTurn) => Promise<BatchResult>,
  ): Promise<void> {
    const { count, conclude, writeAgain } = this.handlers;
    const earlier = this.#running;
    const own = start(documents, earlier?.isAccepted ?? Promise.resolve(true), write);
    this.#running = own;
    if (!earlier) return;
    const ended = await earlier.ended;
    count(ended.result);
    if (!ended.result.error) return conclude(ended);
    this.#running = undefined;
    // If only the earlier batch's reading back has failed, this one has been sent and must count.
    count((await own.ended).result);
    await conclude(ended);
    await writeAgain(documents);
  }

  /** Waits for the last batch. */
  async finish(): Promise<void> {
    const ended = await this.#running?.ended;
    this.#running = undefined;
    if (!ended) return;
    this.handlers.count(ended.result);
    await this.handlers.conclude(ended);
  }
}

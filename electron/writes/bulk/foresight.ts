/** Spares a long update the reading back of its results, where Docent can compute them. */
import type { WriteCommand } from '../../../core/writes';
import { type RawDocuments, sameBytes } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { type ResultComputer, resultComputer } from './compute-result';
import type { RunsReply } from './statement';

export interface ForeseenBatch {
  /** For each document, whether the update changes it. */
  readonly changes: readonly boolean[];
  /** Whether the documents need not be read back. */
  isBorneOut(reply: RunsReply): boolean;
  results(): RawDocuments;
  /** Later batches go unread only if the documents that were read back equal the computed ones. */
  compare(stored: readonly (Uint8Array | undefined)[]): void;
}

export class Foresight {
  readonly #computer: ResultComputer | undefined;
  /** This server has stored the very bytes that were computed for an earlier batch. */
  #isProven = false;

  constructor({ capabilities, mayBeSharded }: WriteTarget, command: WriteCommand) {
    // A server without fingerprints may only imitate MongoDB, and store other bytes.
    const applies = command.method === 'updateMany' && capabilities.fingerprints && !mayBeSharded;
    this.#computer = applies ? resultComputer(command) : undefined;
  }

  /** Undefined unless every document's result can be computed. */
  foresee(documents: RawDocuments): ForeseenBatch | undefined {
    const computer = this.#computer;
    const changes = computer && documents.map(computer.changes);
    if (!computer || !changes?.every((one) => one !== undefined)) return undefined;
    const changed = changes.filter(Boolean).length;
    const results = (): RawDocuments => documents.map((one) => computer.result(one) ?? one);
    return {
      changes,
      results,
      isBorneOut: ({ affected, modified, rejection }) =>
        this.#isProven && !rejection && affected === documents.length && modified === changed,
      compare: (stored) => {
        if (changed > 0) this.#isProven = results().every((one, at) => sameBytes(one, stored[at]));
      },
    };
  }
}

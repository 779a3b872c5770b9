import { type BsonValue, doc, encode } from '../../../core/bson';
import { identify } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { onlyId, type ScriptStatement } from './statements';

/** As for a bulk write, a document that was read longer ago is read again. */
const FRESH_MS = 100;
const MOST = { documents: 256, bytes: 1024 * 1024 };

/**
 * A loop usually updates documents in the order of their ids, so one read can serve many of its
 * writes. Each write is still guarded, and reads its document again if that has changed.
 */
export class ReadAhead {
  readonly #documents = new Map<string, Uint8Array>();
  #freshUntil = 0;
  /** What the last read was good for. The next one asks for twice as much. */
  #used = { documents: 0, bytes: 0 };

  constructor(private readonly target: WriteTarget) {}

  /**
   * Undefined where the statement's match has to be found by its own filter. `read` gives that many
   * documents, from the statement's `_id` on.
   */
  async take(
    { command }: ScriptStatement,
    read: (from: BsonValue, limit: number) => Promise<Uint8Array[]>,
  ): Promise<Uint8Array | undefined> {
    const _id = onlyId(command);
    const { mayBeSharded, capabilities } = this.target;
    const isGuarded = command.method !== 'deleteMany' && capabilities.fingerprints && !mayBeSharded;
    if (!_id || !isGuarded) return this.forget();
    const identity = identify(encode(doc({ _id })), []);
    if (performance.now() > this.#freshUntil || !this.#documents.has(identity)) {
      const { documents, bytes } = this.#used;
      const limit = bytes > MOST.bytes ? documents >> 1 : Math.min(2 * documents, MOST.documents);
      this.forget();
      this.#freshUntil = performance.now() + FRESH_MS;
      for (const document of await read(_id, Math.max(1, limit)))
        this.#documents.set(identify(document, []), document);
    }
    const found = this.#documents.get(identity);
    this.#documents.delete(identity);
    this.#used.documents++;
    this.#used.bytes += found?.length ?? 0;
    return found;
  }

  /** Keeps the result of a write, for a loop that changes one document again and again. */
  keep(document: Uint8Array): void {
    if (this.#used.documents > 0) this.#documents.set(identify(document, []), document);
  }

  forget(): undefined {
    this.#documents.clear();
    this.#used = { documents: 0, bytes: 0 };
  }
}

const byTarget = new WeakMap<WriteTarget, ReadAhead>();

export function readAheadFor(target: WriteTarget): ReadAhead {
  const known = byTarget.get(target) ?? new ReadAhead(target);
  byTarget.set(target, known);
  return known;
}

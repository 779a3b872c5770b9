import { type BsonValue, encodedSize } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import type { WriteCommand } from '../../../core/writes';

const MOST = { documents: 4000, bytes: 8 * 1024 * 1024 };
/** How much longer than the quickest one a transaction should hold its documents. */
const TRANSACTION = { first: 250, milliseconds: 250 };
/**
 * When the update's text does not show how much documents grow, batches start small and grow by
 * this factor.
 */
const UNKNOWN_GROWTH = { first: 8, factor: 16 };

const namesManyElements = (value: BsonValue): boolean =>
  value.type === 'document' &&
  value.fields.some((field) => field.name.includes('$[') || namesManyElements(field.value));

/** What an update adds to a document, as far as its text tells. */
export function expectedGrowth(command: WriteCommand): number {
  if (command.method === 'deleteMany') return 0;
  const { update } = command;
  const parts =
    update.type === 'array'
      ? update.items
      : update.fields
          .filter(({ name }) => !/^\$(unset|pop|pull|pullAll|inc|mul|setOnInsert)$/.test(name))
          .map(({ value }) => value);
  return parts.reduce((size, part) => size + encodedSize(part), 0);
}

/** Sizes batches by what their documents become, and transactions also by the time they take. */
export class BatchSizer {
  #growth: number;
  #count: number;
  #transactionCount = TRANSACTION.first;
  /** On a distant server this is mostly round trips, which a smaller batch would not shorten. */
  #quickestMs = Number.POSITIVE_INFINITY;

  constructor(command: WriteCommand) {
    this.#growth = expectedGrowth(command);
    const isUnforeseeable =
      command.method !== 'deleteMany' &&
      (command.update.type === 'array' || namesManyElements(command.update));
    this.#count = isUnforeseeable ? UNKNOWN_GROWTH.first : MOST.documents;
  }

  /** How many of the documents with these sizes make the next batch. */
  fit(sizes: readonly number[], inTransaction: boolean): number {
    const most = Math.min(this.#count, inTransaction ? this.#transactionCount : MOST.documents);
    let bytes = 0;
    let count = 0;
    while (count < Math.min(most, sizes.length)) {
      bytes += (sizes[count] ?? 0) + this.#growth;
      if (count > 0 && bytes > MOST.bytes) break;
      count++;
    }
    return count;
  }

  learn(met: readonly DocumentChange[], milliseconds: number): void {
    for (const { before, after } of met) {
      if (before && after) this.#growth = Math.max(this.#growth, after.length - before.length);
    }
    this.#count = Math.min(MOST.documents, this.#count * UNKNOWN_GROWTH.factor);
    this.#quickestMs = Math.min(this.#quickestMs, milliseconds);
    const allowed = this.#quickestMs + TRANSACTION.milliseconds;
    const fitting = Math.ceil((met.length * allowed) / milliseconds);
    this.#transactionCount = Math.max(TRANSACTION.first, fitting);
  }
}

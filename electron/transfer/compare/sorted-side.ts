import { type RawValue, rawDocument, rawGet, splitPath } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { printKey } from '../../writes/engine/identity';
import type { DocumentBatches } from '../collection-source';
import { compareValues } from './order';

export type DocumentKey = readonly RawValue[];

export interface KeyedDocument {
  readonly bytes: Uint8Array;
  readonly key: DocumentKey;
  /** Another document has the same key. */
  isShared: boolean;
}

export function compareKeys(a: DocumentKey, b: DocumentKey): number {
  for (let at = 0; at < a.length; at++) {
    const order = compareValues(a[at] as RawValue, b[at] as RawValue);
    if (order !== 0) return order;
  }
  return 0;
}

/** Gives undefined for a document without a single value in each field, which no sort would place well. */
export function keyReader(
  fields: readonly string[],
): (bytes: Uint8Array) => DocumentKey | undefined {
  const paths = fields.map(splitPath);
  return (bytes) => {
    const document = rawDocument(bytes);
    const key: RawValue[] = [];
    for (const path of paths) {
      const value = rawGet(document, path);
      const isEmpty =
        value?.type === 'undefined' || (value?.type === 'null' && path.join() !== '_id');
      if (!value || isEmpty || value.type === 'array') return undefined;
      key.push(value);
    }
    return key;
  };
}

/** One collection, as the server gives it in the order of the key. */
export class SortedSide {
  read = 0;
  readonly #batches: AsyncIterator<readonly Uint8Array[]> | Iterator<readonly Uint8Array[]>;
  #queue: KeyedDocument[] = [];
  #at = 0;
  #hasEnded = false;

  constructor(
    batches: DocumentBatches,
    private readonly readKey: ReturnType<typeof keyReader>,
    private readonly onKeyless: (bytes: Uint8Array) => void,
  ) {
    this.#batches =
      Symbol.asyncIterator in batches
        ? batches[Symbol.asyncIterator]()
        : batches[Symbol.iterator]();
  }

  /** A document can be used only once the next is known, which may share its key. */
  get needsMore(): boolean {
    return !this.#hasEnded && this.#at + 1 >= this.#queue.length;
  }

  get current(): KeyedDocument | undefined {
    return this.#queue[this.#at];
  }

  advance(): void {
    this.#at++;
  }

  async readMore(): Promise<void> {
    const next = await this.#batches.next();
    this.#hasEnded = next.done === true;
    this.#queue = this.#queue.slice(this.#at);
    this.#at = 0;
    let previous = this.#queue.at(-1);
    for (const bytes of next.done ? [] : next.value) {
      this.read++;
      const key = this.readKey(bytes);
      if (!key) {
        this.onKeyless(bytes);
        continue;
      }
      const order = previous ? compareKeys(previous.key, key) : -1;
      // Going on would report documents as missing that are there.
      if (order > 0) throw unsorted(bytes);
      if (previous && order === 0) previous.isShared = true;
      previous = { bytes, key, isShared: order === 0 };
      this.#queue.push(previous);
    }
  }
}

const unsorted = (document: Uint8Array): DocentError =>
  new DocentError(
    'changed-since',
    `The server gave the document ${rawGet(rawDocument(document), ['_id']) ? printKey(document) : ''} out of the key's order, so the comparison cannot be trusted.`,
    'A view with a collation sorts in its own way, and so does a collection whose keys change meanwhile. Try again, or choose another key.',
  );

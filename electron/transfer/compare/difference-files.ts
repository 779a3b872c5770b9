/** The differences that a comparison finds go to the disk, so that its memory does not grow. */

import { createReadStream, existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { DifferenceKind } from '../../../core/transfer';
import { ByteWindow } from '../files/byte-window';
import { fileError } from '../files/input-file';
import { storedDocuments } from '../formats/bson/records';

export interface DocumentPair {
  readonly left?: Uint8Array;
  readonly right?: Uint8Array;
}

export interface StoredDifference extends DocumentPair {
  /** Where it starts in its file, and where the next one does. */
  readonly id: number;
  readonly next: number;
}

/** Each difference is two documents. This empty one stands for a side that has none. */
const ABSENT = Buffer.from([5, 0, 0, 0, 0]);

/** One file for each kind of difference between one pair of collections. */
export class DifferenceFiles {
  constructor(
    private readonly folder: string,
    private readonly pair: number,
  ) {}

  #path(kind: DifferenceKind): string {
    return join(this.folder, `${this.pair}.${kind}`);
  }

  async append(kind: DifferenceKind, pairs: readonly DocumentPair[]): Promise<void> {
    if (pairs.length === 0) return;
    const bytes = Buffer.concat(
      pairs.flatMap(({ left = ABSENT, right = ABSENT }) => [left, right]),
    );
    await appendFile(this.#path(kind), bytes, { mode: 0o600 }).catch((error: unknown) => {
      throw fileError(error, 'written', 'The list of differences');
    });
  }

  async *read(kind: DifferenceKind, from = 0): AsyncGenerator<StoredDifference> {
    if (!existsSync(this.#path(kind))) return;
    const stream = createReadStream(this.#path(kind), { start: from, highWaterMark: 1024 * 1024 });
    const present = (bytes: Uint8Array): Uint8Array | undefined =>
      bytes.length > ABSENT.length ? bytes : undefined;
    let id = from;
    let left: Uint8Array | undefined;
    try {
      for await (const documents of storedDocuments(
        new ByteWindow(stream[Symbol.asyncIterator]()),
      )) {
        for (const document of documents) {
          if (left) {
            const next = id + left.length + document.length;
            yield { id, next, left: present(left), right: present(document) };
            id = next;
          }
          left = left ? undefined : document;
        }
      }
    } finally {
      stream.destroy();
    }
  }
}

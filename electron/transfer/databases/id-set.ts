import { createHash } from 'node:crypto';
import { identify } from '../../writes/engine/identity';

const digest = (document: Uint8Array): bigint =>
  createHash('sha1').update(identify(document, []), 'latin1').digest().readBigUInt64LE();

/**
 * The `_id`s of a collection, in eight bytes each. Two ids with one digest could only make a restore
 * keep a document, and never delete one.
 */
export class IdSet {
  #digests = new BigUint64Array(1024);
  #size = 0;
  #isSorted = true;

  add(document: Uint8Array): void {
    if (this.#size === this.#digests.length) {
      const larger = new BigUint64Array(this.#size * 2);
      larger.set(this.#digests);
      this.#digests = larger;
    }
    this.#digests[this.#size++] = digest(document);
    this.#isSorted = false;
  }

  has(document: Uint8Array): boolean {
    if (!this.#isSorted) this.#digests.subarray(0, this.#size).sort();
    this.#isSorted = true;
    const wanted = digest(document);
    let low = 0;
    for (let high = this.#size; low < high; ) {
      const middle = (low + high) >>> 1;
      if ((this.#digests[middle] ?? 0n) < wanted) low = middle + 1;
      else high = middle;
    }
    return low < this.#size && this.#digests[low] === wanted;
  }
}

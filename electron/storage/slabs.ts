const SLAB_BYTES = 256 * 1024;

/** Hands out small buffers that share large ones, since each allocation is slow in Electron. */
export class Slabs {
  #slab = Buffer.alloc(0);
  #used = 0;

  /** Its bytes are not cleared. */
  take(size: number): Buffer {
    if (this.#used + size > this.#slab.length) {
      this.#slab = Buffer.allocUnsafeSlow(Math.max(size, SLAB_BYTES));
      this.#used = 0;
    }
    this.#used += size;
    return this.#slab.subarray(this.#used - size, this.#used);
  }
}

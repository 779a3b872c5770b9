/**
 * The driver copies a command's statements three times, each time into new memory, which costs an
 * import a quarter of its time. Here they are copied once, into memory that is used again.
 */
import { BSON } from 'mongodb';
import { DocumentSequence } from 'mongodb/lib/cmap/commands';

/** Left free before the statements, for the rest of the message. */
const FRONT_BYTES = 4096;
const SHORT_LIST_BYTES = 64 * 1024;
const NO_DOCUMENT = {};

const memories = new WeakSet<ArrayBufferLike>();
/** Held weakly, so that it is freed some time after the last long write. */
let spare: WeakRef<Buffer> | undefined;

function takeMemory(length: number): Buffer {
  const last = spare?.deref();
  spare = undefined;
  if (last && last.length >= length) return last;
  const memory = Buffer.allocUnsafeSlow(length + (length >> 2));
  memories.add(memory.buffer);
  return memory;
}

// The driver joins a message's parts with this function, and the statements come last.
const { concat } = BSON.ByteUtils;
BSON.ByteUtils.concat = (parts) => {
  const last = parts.at(-1);
  if (!last || !memories.has(last.buffer)) return concat(parts);
  const front = parts.length > 1 ? concat(parts.slice(0, -1)) : new Uint8Array();
  if (front.length > last.byteOffset) return concat(parts);
  const whole = Buffer.from(
    last.buffer,
    last.byteOffset - front.length,
    front.length + last.length,
  );
  whole.set(front);
  return whole;
};

export class StatementList extends DocumentSequence {
  #memory: Buffer | undefined;

  constructor(field: string, statements: readonly Uint8Array[]) {
    super(field);
    for (const bytes of statements) this.push(NO_DOCUMENT, bytes);
  }

  override toBin(): Uint8Array {
    const end = this.chunks.reduce((sum, { length }) => sum + length, FRONT_BYTES);
    if (end < SHORT_LIST_BYTES) return super.toBin();
    const memory = takeMemory(end);
    this.#memory = memory;
    let at = FRONT_BYTES;
    for (const chunk of this.chunks) {
      memory.set(chunk, at);
      at += chunk.length;
    }
    return memory.subarray(FRONT_BYTES, end);
  }

  /** Only after the server's reply, since until then the socket may still be sending the bytes. */
  release(): void {
    if (this.#memory) spare = new WeakRef(this.#memory);
    this.#memory = undefined;
  }
}

import { type FileHandle, open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { splitDocuments } from '../../../core/bson';
import { DocentError } from '../../../core/errors';

export const FORMAT_VERSION = 1;
export const FILE_HEADER = Buffer.from(`DOCENT-UNDO ${FORMAT_VERSION}\n`);
export const FRAME_KINDS = { command: 1, before: 2, after: 3 } as const;

/** Kind, batch number, payload length and payload CRC-32, each a little-endian uint32. */
const FRAME_HEADER_BYTES = 16;

export function frame(kind: number, batch: number, documents: readonly Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(FRAME_HEADER_BYTES), ...documents]);
  const payload = bytes.subarray(FRAME_HEADER_BYTES);
  for (const [index, value] of [kind, batch, payload.length, crc32(payload)].entries()) {
    bytes.writeUInt32LE(value, index * 4);
  }
  return bytes;
}

interface Extent {
  readonly start: number;
  readonly length: number;
  readonly checksum: number;
}

export interface StoredBatch {
  readonly before: readonly Uint8Array[];
  /** Absent when the write was cut off before its result was recorded. */
  readonly after?: readonly Uint8Array[];
  /** What the write set out to store, where a later frame has replaced that. */
  readonly intended?: readonly Uint8Array[];
}

const damaged = (): DocentError =>
  new DocentError(
    'journal-damaged',
    'The undo file of this write is damaged, or was written by a newer version of Docent.',
    'Nothing was restored from the unreadable part.',
  );

/** Reads one batch at a time, so an entry of any size takes little memory. */
export class JournalReader {
  readonly #batches = new Map<number, { before: Extent; after?: Extent; intended?: Extent }>();
  #command: Extent | undefined;

  private constructor(private readonly file: FileHandle) {}

  static async use<Result>(
    path: string,
    work: (reader: JournalReader) => Promise<Result>,
  ): Promise<Result> {
    const reader = new JournalReader(await open(path, 'r'));
    try {
      await reader.#index();
      return await work(reader);
    } finally {
      await reader.file.close();
    }
  }

  async command(): Promise<Uint8Array | undefined> {
    return this.#command && (await this.#documents(this.#command))[0];
  }

  async *batches(order: 'oldest-first' | 'newest-first'): AsyncGenerator<StoredBatch> {
    const batches = [...this.#batches.values()];
    for (const { before, after, intended } of order === 'oldest-first'
      ? batches
      : batches.reverse()) {
      yield {
        before: await this.#documents(before),
        after: after && (await this.#documents(after)),
        intended: intended && (await this.#documents(intended)),
      };
    }
  }

  async #read(start: number, length: number): Promise<Buffer> {
    const { buffer } = await this.file.read(Buffer.alloc(length), 0, length, start);
    return buffer;
  }

  async #documents({ start, length, checksum }: Extent): Promise<Uint8Array[]> {
    const payload = await this.#read(start, length);
    if (crc32(payload) !== checksum) throw damaged();
    return splitDocuments(payload);
  }

  async #index(): Promise<void> {
    const { size } = await this.file.stat();
    if (!(await this.#read(0, FILE_HEADER.length)).equals(FILE_HEADER)) throw damaged();
    for (let at = FILE_HEADER.length; at + FRAME_HEADER_BYTES <= size; ) {
      const header = await this.#read(at, FRAME_HEADER_BYTES);
      const [kind, batch] = [header.readUInt32LE(0), header.readUInt32LE(4)];
      const start = at + FRAME_HEADER_BYTES;
      const extent = { start, length: header.readUInt32LE(8), checksum: header.readUInt32LE(12) };
      at = start + extent.length;
      // A crash can leave the last frame cut short or zeroed. No write has relied on it.
      if (at > size || kind === 0) return;
      const known = this.#batches.get(batch);
      if (kind === FRAME_KINDS.command) this.#command = extent;
      else if (kind === FRAME_KINDS.before) this.#batches.set(batch, { before: extent });
      else if (kind === FRAME_KINDS.after && known) {
        known.intended ??= known.after;
        known.after = extent;
      } else throw damaged();
    }
  }
}

import { type FileHandle, open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { DocentError } from '../../../core/errors';

/** Kind, step number, payload length and payload CRC-32, each a little-endian uint32. */
const FRAME_HEADER_BYTES = 16;

/** A script's loop leaves thousands of small frames, which are read a block at a time. */
const BLOCK_BYTES = 64 * 1024;

export const fileHeader = (version: number): Buffer => Buffer.from(`DOCENT-UNDO ${version}\n`);

/** A frame that has yet to be put together. */
export interface FrameParts {
  readonly kind: number;
  readonly step: number;
  readonly parts: readonly Uint8Array[];
}

export const frameLength = (parts: readonly Uint8Array[]): number =>
  parts.reduce((sum, { length }) => sum + length, FRAME_HEADER_BYTES);

/** `bytes` must be as long as the frame. */
export function frame(
  kind: number,
  step: number,
  parts: readonly Uint8Array[],
  bytes: Buffer = Buffer.allocUnsafe(frameLength(parts)),
): Buffer {
  let at = FRAME_HEADER_BYTES;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  const payload = bytes.subarray(FRAME_HEADER_BYTES);
  for (const [index, value] of [kind, step, payload.length, crc32(payload)].entries()) {
    bytes.writeUInt32LE(value, index * 4);
  }
  return bytes;
}

/** A frame that is located but not read. */
export interface FrameExtent {
  readonly kind: number;
  readonly step: number;
  readonly start: number;
  readonly length: number;
  readonly checksum: number;
}

export const damagedJournal = (): DocentError =>
  new DocentError(
    'journal-damaged',
    'The undo file of this write is damaged, or was written by a newer version of Docent.',
    'Nothing was restored from the unreadable part.',
  );

/** Reads one frame at a time, so a file of any size takes little memory. */
export class FrameFile {
  #block: { readonly start: number; readonly bytes: Buffer } | undefined;

  private constructor(private readonly file: FileHandle) {}

  static async use<Result>(
    path: string,
    work: (file: FrameFile) => Promise<Result>,
  ): Promise<Result> {
    const file = await open(path, 'r');
    try {
      return await work(new FrameFile(file));
    } finally {
      await file.close();
    }
  }

  /** Undefined when the file ends before its first line does. */
  async version(): Promise<number | undefined> {
    const { length } = fileHeader(1);
    if ((await this.file.stat()).size < length) return undefined;
    const version = /^DOCENT-UNDO (\d)\n$/.exec((await this.#read(0, length)).toString())?.[1];
    if (!version) throw damagedJournal();
    return Number(version);
  }

  async extents(): Promise<FrameExtent[]> {
    const { size } = await this.file.stat();
    const extents: FrameExtent[] = [];
    for (let at = fileHeader(1).length; at + FRAME_HEADER_BYTES <= size; ) {
      const header = await this.#read(at, FRAME_HEADER_BYTES);
      const extent = {
        kind: header.readUInt32LE(0),
        step: header.readUInt32LE(4),
        start: at + FRAME_HEADER_BYTES,
        length: header.readUInt32LE(8),
        checksum: header.readUInt32LE(12),
      };
      at = extent.start + extent.length;
      // A crash can leave the last frame cut short or zeroed. No write has relied on it.
      if (at > size || extent.kind === 0) break;
      extents.push(extent);
    }
    return extents;
  }

  async payload({ start, length, checksum }: FrameExtent): Promise<Buffer> {
    const payload = await this.#read(start, length);
    if (crc32(payload) !== checksum) throw damagedJournal();
    return payload;
  }

  async #read(start: number, length: number): Promise<Buffer> {
    const offset = start % BLOCK_BYTES;
    if (offset + length > BLOCK_BYTES) return this.#readFromDisk(start, length);
    let block = this.#block;
    if (block?.start !== start - offset) {
      block = {
        start: start - offset,
        bytes: await this.#readFromDisk(start - offset, BLOCK_BYTES),
      };
      this.#block = block;
    }
    return Buffer.from(block.bytes.subarray(offset, offset + length));
  }

  async #readFromDisk(start: number, length: number): Promise<Buffer> {
    const { buffer } = await this.file.read(Buffer.alloc(length), 0, length, start);
    return buffer;
  }
}

import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DocentError, errorMessage, reportedElsewhere } from '../../../core/errors';
import { systemErrorCode } from '../../storage/file-errors';
import { ByteWindow } from './byte-window';

const CHUNK_BYTES = 256 * 1024;
const HEAD_BYTES = 1024 * 1024;

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'it, or its folder, no longer exists',
  EACCES: 'you lack the permission',
  EPERM: 'you lack the permission, or another program has it open',
  EBUSY: 'another program has it open',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

export function fileError(error: unknown, verb: 'read' | 'written', path: string): DocentError {
  if (error instanceof DocentError) return error;
  const cause = FILE_PROBLEMS[String(systemErrorCode(error))] ?? errorMessage(error);
  return new DocentError('file-error', `${basename(path)} cannot be ${verb}: ${cause}.`);
}

/** Fills one buffer while the other is used. A stream's new buffer for each chunk takes longer. */
async function* readInTurns(path: string): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    let free = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    let reading = file.read(Buffer.allocUnsafeSlow(CHUNK_BYTES));
    for (let read = await reading; read.bytesRead > 0; read = await reading) {
      reading = file.read(free);
      reading.catch(reportedElsewhere);
      free = read.buffer;
      yield read.buffer.subarray(0, read.bytesRead);
    }
  } finally {
    await file.close();
  }
}

/** A file's content, unpacked if it is gzipped. */
export class InputFile {
  /** How much of the file the latest `chunks` has given, from 0 to 1. */
  fraction = 0;

  private constructor(
    readonly path: string,
    readonly size: number,
    readonly gzipped: boolean,
    /** Changes when the file does. */
    readonly version: string,
  ) {}

  static async open(path: string): Promise<InputFile> {
    try {
      const stats = await stat(path);
      if (!stats.isFile())
        throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a file');
      const handle = await open(path);
      const { buffer } = await handle.read(Buffer.alloc(3), 0, 3, 0).finally(() => handle.close());
      const version = [path, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
      return new InputFile(path, stats.size, buffer.toString('hex') === '1f8b08', version);
    } catch (error) {
      throw fileError(error, 'read', path);
    }
  }

  /** Each chunk lasts only until the next is asked for. */
  async *chunks(signal?: AbortSignal): AsyncGenerator<Buffer> {
    const file = this.gzipped && createReadStream(this.path, { highWaterMark: CHUNK_BYTES });
    const unpacked = file && pipeline(file, createGunzip({ chunkSize: 65_536 }), () => undefined);
    let given = 0;
    try {
      for await (const chunk of unpacked || readInTurns(this.path)) {
        signal?.throwIfAborted();
        given = unpacked ? unpacked.bytesWritten : given + chunk.length;
        this.fraction = Math.min(1, given / this.size);
        yield chunk;
      }
    } catch (error) {
      throw signal?.aborted ? error : fileError(error, 'read', this.path);
    } finally {
      if (file) file.destroy();
    }
  }

  /** Gives `use` a window on the content, and closes the file afterwards. */
  async *read<Item>(
    use: (window: ByteWindow) => AsyncIterable<Item>,
    signal?: AbortSignal,
  ): AsyncGenerator<Item> {
    const chunks = this.chunks(signal);
    try {
      yield* use(new ByteWindow(chunks));
    } finally {
      await chunks.return(undefined);
    }
  }

  /** The start, from which everything is detected. */
  async head(most = HEAD_BYTES): Promise<{ bytes: Buffer; whole: boolean }> {
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of this.chunks()) {
      parts.push(Buffer.from(chunk));
      size += chunk.length;
      if (size >= most) break;
    }
    return { bytes: Buffer.concat(parts), whole: size < most };
  }
}

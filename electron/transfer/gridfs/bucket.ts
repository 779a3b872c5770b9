import { type Db, GridFSBucket, type ObjectId } from 'mongodb';
import { asString, decode, decodeRaw, getField } from '../../../core/bson';
import type { RequestOutput, StoredFile } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { printDocument } from '../../../core/syntax';
import { toDriver } from '../../connections/driver-values';
import { stoppable } from '../../connections/sessions';
import { listCollections } from '../../reads/catalog';
import { readCursor } from '../../reads/raw';
import { keyDocument, rawId } from '../../writes/engine/identity';
import type { OutputPaths } from '../files/chosen-files';
import { OutputFile } from '../files/output-file';
import { type JobContext, progressMeter } from '../meter';

const PAGE = 200;
const LISTED_FIELDS = new Set(['filename', 'length', 'uploadDate']);

export async function listBuckets(db: Db): Promise<string[]> {
  const names = new Set((await listCollections(db)).map(({ name }) => name));
  return [...names].flatMap((name) => {
    const bucket = name.replace(/\.files$/, '');
    return bucket !== name && names.has(`${bucket}.chunks`) ? bucket : [];
  });
}

function storedFile(bytes: Uint8Array): StoredFile {
  const entry = decode(bytes);
  const length = getField(entry, 'length');
  const date = getField(entry, 'uploadDate');
  const fields = entry.fields.filter(({ name }) => !LISTED_FIELDS.has(name));
  return {
    key: keyDocument(bytes),
    name: asString(getField(entry, 'filename')) ?? '',
    size: length && 'value' in length ? Number(length.value) : 0,
    uploadedAt: date?.type === 'date' ? date.millis : undefined,
    details: printDocument({ ...entry, fields }, 'shell').slice(0, 10_000),
  };
}

/** The driver's types allow only an ObjectId, but a file's id can be any value. */
const idIn = (key: Uint8Array): ObjectId => toDriver(decodeRaw(rawId(key))) as ObjectId;

export class BucketReader {
  readonly #bucket: GridFSBucket;

  constructor(
    private readonly db: Db,
    private readonly name: string,
  ) {
    this.#bucket = new GridFSBucket(db, { bucketName: name });
  }

  /** In the order of the index that every bucket has. */
  list(search: string, skip: number, signal: AbortSignal): Promise<RequestOutput<'gridfs/list'>> {
    const filter = search
      ? { filename: { $regex: search.replace(/[^\p{L}\d]/gu, '\\$&'), $options: 'i' } }
      : {};
    return stoppable(this.db.client, signal, async (scope) => {
      const sort = { filename: 1, uploadDate: 1 };
      const command = { find: `${this.name}.files`, filter, sort, skip, limit: PAGE + 1 };
      const found = await readCursor(this.db, command, this.db.readPreference, scope.session);
      return { files: found.slice(0, PAGE).map(storedFile), more: found.length > PAGE };
    });
  }

  /** Throws if chunks are missing. The driver would just end the stream early. */
  async *#chunks(
    key: Uint8Array,
    signal: AbortSignal,
  ): AsyncGenerator<{ chunk: Buffer; done: number; total: number }> {
    const entry = await this.db
      .collection(`${this.name}.files`)
      .findOne({ _id: { $eq: idIn(key) } });
    if (!entry)
      throw new DocentError('deleted', 'This file no longer exists.', 'Refresh the list.');
    const total = Number(entry.length);
    const stream = this.#bucket.openDownloadStream(idIn(key));
    let done = 0;
    try {
      for await (const chunk of stream) {
        signal.throwIfAborted();
        done += chunk.length;
        yield { chunk, done, total };
      }
    } finally {
      await stream.abort();
    }
    if (done !== total) {
      throw new DocentError(
        'damaged-file',
        `This file is damaged: its chunks hold ${done} of its ${total} bytes.`,
      );
    }
  }

  async read(key: Uint8Array, length: number, signal: AbortSignal): Promise<Uint8Array> {
    const parts: Buffer[] = [];
    for await (const { chunk, done } of this.#chunks(key, signal)) {
      parts.push(chunk);
      if (done >= length) break;
    }
    return new Uint8Array(Buffer.concat(parts).subarray(0, length));
  }

  async download(key: Uint8Array, to: OutputPaths, context: JobContext): Promise<void> {
    const report = progressMeter(context, { unit: 'bytes' });
    await OutputFile.write(to, async (file) => {
      for await (const { chunk, done, total } of this.#chunks(key, context.signal)) {
        await file.write(chunk);
        report(done, total);
      }
    });
  }
}

/** Adds and removes GridFS files, as inserts and deletes of their documents. */
import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { BSON, type Db, Long, ObjectId } from 'mongodb';
import { asString, decodeStored, doc, getField } from '../../../core/bson';
import type { Receipt } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { toDriver } from '../../connections/driver-values';
import { isEmpty } from '../../reads/description';
import type { JournalSlot } from '../../storage/journal';
import { logged } from '../../storage/log';
import { writeInBatches } from '../../writes/bulk/run';
import { applyChanges } from '../../writes/engine/apply';
import { StoredDocuments } from '../../writes/engine/identity';
import type { ExplicitChange } from '../../writes/engine/statements';
import { WriteTarget } from '../../writes/engine/target';
import { Write } from '../../writes/engine/write';
import { InputFile } from '../files/input-file';
import { type JobContext, progressMeter } from '../meter';

export interface BucketAddress {
  readonly db: Db;
  readonly name: string;
}

/** The chunk size that MongoDB's drivers use by default. */
const CHUNK_BYTES = 255 * 1024;
const CHUNKS_PER_BATCH = 16;

const openPart = ({ db, name }: BucketAddress, part: 'files' | 'chunks'): Promise<WriteTarget> =>
  WriteTarget.forDocuments(db.collection(`${name}.${part}`));

async function applyAll(
  write: Write,
  target: WriteTarget,
  changes: readonly ExplicitChange[],
): Promise<void> {
  const { results, error } = await applyChanges(write, target, changes, { ordered: true });
  const rejection = results.find((result) => result.status === 'rejected');
  if (error ?? rejection) throw error ?? rejection?.error;
  if (results.some(({ status }) => status !== 'written')) {
    throw new DocentError(
      'conflict',
      'Someone else changed this file just now.',
      'Refresh the list.',
    );
  }
}

const insertion = (document: BSON.Document): ExplicitChange => ({
  kind: 'insert',
  after: BSON.serialize(document),
  generatedId: true,
});

async function deleteChunks(
  write: Write,
  target: WriteTarget,
  key: Uint8Array,
): Promise<Receipt & { failure?: Receipt['warning']; stopped?: boolean }> {
  const id = getField(decodeStored(key), '_id');
  const command = { method: 'deleteMany', filter: doc({ files_id: doc({ $eq: id }) }) } as const;
  const { failure, warning, stopped } = await writeInBatches({
    write,
    target,
    command,
    confirmed: undefined,
    progress() {},
  });
  return { failure, warning, stopped };
}

/** Pieces of a whole number of chunks, whatever sizes the disk hands out. */
async function* piecesIn(path: string): AsyncGenerator<Buffer> {
  const size = CHUNK_BYTES * CHUNKS_PER_BATCH;
  let waiting = Buffer.alloc(0);
  for await (const part of createReadStream(path, { highWaterMark: size })) {
    waiting = Buffer.concat([waiting, part]);
    if (waiting.length < size) continue;
    yield waiting.subarray(0, size);
    waiting = waiting.subarray(size);
  }
  if (waiting.length > 0) yield waiting;
}

export async function uploadFile(
  bucket: BucketAddress,
  path: string,
  slot: JournalSlot | undefined,
  context: JobContext,
): Promise<Receipt> {
  const { size } = await InputFile.open(path);
  const report = progressMeter(context, { unit: 'bytes' });
  const files = await openPart(bucket, 'files');
  const chunks = await openPart(bucket, 'chunks');
  if (await isEmpty(files.collection)) {
    await files.collection
      .createIndex({ filename: 1, uploadDate: 1 })
      .catch(logged('index a bucket'));
    await chunks.collection
      .createIndex({ files_id: 1, n: 1 }, { unique: true })
      .catch(logged('index a bucket'));
  }
  const _id = new ObjectId();
  return Write.run({ signal: context.signal, slot }, async (write) => {
    let length = 0;
    try {
      for await (const piece of piecesIn(path)) {
        const changes = Array.from({ length: Math.ceil(piece.length / CHUNK_BYTES) }, (_, at) => {
          const data = piece.subarray(at * CHUNK_BYTES, (at + 1) * CHUNK_BYTES);
          return insertion({
            _id: new ObjectId(),
            files_id: _id,
            n: length / CHUNK_BYTES + at,
            data,
          });
        });
        await applyAll(write, chunks, changes);
        length += piece.length;
        report(length, size);
      }
      const entry = {
        _id,
        length: Long.fromNumber(length),
        chunkSize: CHUNK_BYTES,
        uploadDate: new Date(),
        filename: basename(path),
      };
      await applyAll(write, files, [insertion(entry)]);
    } catch (error) {
      // Chunks without an entry would take up space unseen, so they are removed. They stay if the
      // entry may have been written.
      if (!write.hasUnknown)
        await deleteChunks(Write.unrecorded(), chunks, BSON.serialize({ _id }));
      throw error;
    }
    return { warning: write.warning };
  });
}

/** The file's entry, with what an undo entry has to know of it. */
export async function findFile(
  bucket: BucketAddress,
  key: Uint8Array,
): Promise<{ entry: Uint8Array; name?: string; bytes: number }> {
  const collection = bucket.db.collection(`${bucket.name}.files`);
  const entry = (await StoredDocuments.read({ collection, shardKey: [] }, [key])).get(key);
  if (!entry) throw new DocentError('deleted', 'This file no longer exists.', 'Refresh the list.');
  const document = decodeStored(entry);
  const length = getField(document, 'length');
  return {
    entry,
    name: asString(getField(document, 'filename')),
    bytes: Number(length && toDriver(length)) || 0,
  };
}

/** The entry goes first, so that nobody meets a file with half of its chunks. */
export async function deleteFile(
  write: Write,
  bucket: BucketAddress,
  entry: Uint8Array,
): Promise<Receipt> {
  const files = await openPart(bucket, 'files');
  const chunks = await openPart(bucket, 'chunks');
  await applyAll(write, files, [{ kind: 'delete', before: entry }]);
  const { failure, warning, stopped } = await deleteChunks(write, chunks, entry);
  if (stopped) {
    const message = 'The delete was stopped, so some chunks of the file may remain.';
    return { warning: { code: 'cancelled', message } };
  }
  return {
    warning: failure
      ? { ...failure, message: `Some chunks of the file remain. ${failure.message}` }
      : warning,
  };
}

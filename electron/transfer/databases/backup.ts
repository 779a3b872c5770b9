import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Db } from 'mongodb';
import type { BackupOutcome, RequestInput } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { BUCKETS_PREFIX } from '../../reads/time-series';
import { renameWithRetries } from '../../storage/rename';
import type { OutputPaths } from '../files/chosen-files';
import { fileError } from '../files/input-file';
import { OutputFile } from '../files/output-file';
import { type DumpedCollection, writeArchive } from '../formats/archive/layout';
import { dumpType, metadataText } from '../formats/bson/metadata';
import { type JobContext, progressMeter } from '../meter';
import { fileStem } from './dump-names';
import { openLiveSource, pickCollections, weigherFor } from './source';

export interface BackupJob
  extends Pick<RequestInput<'backup/run'>, 'collections' | 'layout' | 'gzip'> {
  readonly to: OutputPaths;
}

type ReadCollection = (collection: DumpedCollection) => AsyncIterable<readonly Uint8Array[]>;
type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

function writeFile(to: Omit<OutputPaths, 'spool'>, chunks: Chunks, gzip: boolean): Promise<number> {
  return OutputFile.write(to, async (file) => {
    const store = async (source: Chunks): Promise<void> => {
      for await (const chunk of source) await file.write(chunk);
    };
    await (gzip ? pipeline(chunks, createGzip({ chunkSize: 256 * 1024 }), store) : store(chunks));
  });
}

async function* joined(batches: ReturnType<ReadCollection>): AsyncGenerator<Uint8Array> {
  for await (const batch of batches) yield Buffer.concat(batch);
}

/** The folder gets its name only once it is complete. */
async function writeFolder(
  collections: readonly DumpedCollection[],
  read: ReadCollection,
  { to, gzip }: BackupJob,
): Promise<number> {
  const fail = (error: unknown): never => {
    throw fileError(error, 'written', to.path);
  };
  if (existsSync(to.path)) {
    const message = `${basename(to.path)} exists already, and a backup never replaces a folder or its files.`;
    throw new DocentError('name-taken', message, 'Choose a new name.');
  }
  let bytes = 0;
  for (const one of collections) {
    const folder = join(to.partial, one.database);
    await mkdir(folder, { recursive: true }).catch(fail);
    const add = async (name: string, chunks: Chunks): Promise<void> => {
      const path = join(folder, gzip ? `${name}.gz` : name);
      if (existsSync(path)) {
        const message = `Another collection's name differs from ${one.name} only in case, which this disk does not tell apart.`;
        throw new DocentError('name-taken', message, 'Make an archive instead.');
      }
      bytes += await writeFile({ path, partial: join(folder, 'part') }, chunks, gzip);
    };
    const type = dumpType(one.structure);
    await add(`${fileStem(one.name)}.metadata.json`, [
      Buffer.from(metadataText(one.structure, one.name)),
    ]);
    const dataName = type === 'timeseries' ? BUCKETS_PREFIX + one.name : one.name;
    if (type !== 'view') await add(`${fileStem(dataName)}.bson`, joined(read(one)));
  }
  await renameWithRetries(to.partial, to.path).catch(fail);
  return bytes;
}

export async function backUp(db: Db, job: BackupJob, context: JobContext): Promise<BackupOutcome> {
  const source = await openLiveSource(db, job.collections);
  const collections = pickCollections(source, job.collections).map((one) => ({
    ...one,
    database: db.databaseName,
  }));
  let documents = 0;
  const report = progressMeter(context);
  async function* read(one: DumpedCollection): ReturnType<ReadCollection> {
    const weigh = weigherFor(one.structure);
    for await (const batch of source.read([one], context.signal)) {
      for (const document of batch.documents) documents += weigh(document);
      report(documents, undefined, one.name);
      yield batch.documents;
    }
  }
  const writeAsArchive = async (): Promise<number> => {
    const { version } = await db.admin().command({ buildInfo: 1 });
    return writeFile(job.to, writeArchive(collections, String(version), read), job.gzip);
  };
  const bytes = await (job.layout === 'folder'
    ? writeFolder(collections, read, job)
    : writeAsArchive());
  return { collections: collections.length, documents, bytes };
}

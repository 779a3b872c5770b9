import type { Collection } from 'mongodb';
import type { LoadOptions, ReadChoices, RequestInput, Source } from '../../../core/contract';
import { type Encoding, recordUnit } from '../../../core/transfer';
import type { ClientRecipe } from '../../connections/recipe';
import { readStructure } from '../../reads/structure';
import type { JournalSlot } from '../../storage/journal';
import { type DocumentBatches, readSource, sampleSource } from '../collection-source';
import { type ExportJob, exportTo, previewExport } from '../export';
import type { FileRecord } from '../files/byte-window';
import type { OutputPaths } from '../files/chosen-files';
import { BucketReader } from '../gridfs/bucket';
import { uploadFile } from '../gridfs/writes';
import { type LoadJob, load } from '../load';
import { foreseeEffect } from '../load/effect';
import { openFileSource, readScriptText, refuseOpenQuestions } from '../read/file-source';
import { previewFile } from '../read/preview';
import { DATABASE_JOBS } from './database-jobs';
import { job, type WorkerContext } from './job';

/** A collection or a bucket, with the way to reach it. */
export interface WorkerNamespace {
  readonly recipe: ClientRecipe;
  readonly database: string;
  readonly name: string;
}

const collectionAt = (
  { recipe, database, name }: WorkerNamespace,
  { client }: WorkerContext,
): Collection => client(recipe).db(database).collection(name);

const bucketAt = (
  { recipe, database, name }: WorkerNamespace,
  { client }: WorkerContext,
): BucketReader => new BucketReader(client(recipe).db(database), name);

async function* numbered(batches: DocumentBatches): AsyncGenerator<FileRecord[]> {
  let line = 0;
  for await (const batch of batches) yield batch.map((bytes) => ({ line: ++line, bytes }));
}

type FileInput = { readonly path: string; readonly choices: ReadChoices };
type SourceInput = { readonly from: WorkerNamespace; readonly rows: Source['rows'] };

/** All that the transfer process does. Inputs and results must survive a structured clone. */
export const JOBS = {
  ...DATABASE_JOBS,
  sample: job(({ from, rows }: SourceInput, context) =>
    sampleSource(collectionAt(from, context), rows, context.signal),
  ),
  export: job((input: SourceInput & ExportJob, context) =>
    exportTo(collectionAt(input.from, context), input, context),
  ),
  previewExport: job(async (input: RequestInput<'transfer/preview-export'>) =>
    previewExport(input),
  ),
  preview: job(({ path, choices }: FileInput, { signal }) => previewFile(path, choices, signal)),
  script: job(({ path, encoding }: { path: string; encoding: Encoding }) =>
    readScriptText(path, encoding),
  ),
  effect: job(
    async (
      input: (FileInput | SourceInput) & { to: WorkerNamespace; options: LoadOptions },
      context,
    ) => {
      const { signal } = context;
      const foresee = (records: AsyncIterable<FileRecord[]>): ReturnType<typeof foreseeEffect> =>
        foreseeEffect(collectionAt(input.to, context), records, input.options);
      if ('path' in input)
        return foresee((await openFileSource(input.path, input.choices, signal)).records);
      return readSource(collectionAt(input.from, context), input.rows, signal, (batches) =>
        foresee(numbered(batches)),
      );
    },
  ),
  import: job(async (input: FileInput & LoadJob & { readonly to: WorkerNamespace }, context) => {
    const source = await openFileSource(input.path, input.choices, context.signal);
    refuseOpenQuestions(source);
    // Buckets mean nothing without the options of their time series.
    const needsStructure = input.options.withStructure || source.holdsBuckets;
    const structure = needsStructure ? await source.readStructure?.() : undefined;
    const unit = recordUnit(source.settled.format);
    return load(collectionAt(input.to, context), { ...source, structure, unit }, input, context);
  }),
  copy: job(async (input: SourceInput & LoadJob & { readonly to: WorkerNamespace }, context) => {
    const from = collectionAt(input.from, context);
    const structure = input.options.withStructure ? await readStructure(from) : undefined;
    return readSource(from, input.rows, context.signal, (batches) =>
      load(
        collectionAt(input.to, context),
        { records: numbered(batches), structure },
        input,
        context,
      ),
    );
  }),
  download: job(
    ({ from, key, to }: { from: WorkerNamespace; key: Uint8Array; to: OutputPaths }, context) =>
      bucketAt(from, context).download(key, to, context),
  ),
  upload: job(
    ({ path, to, slot }: { path: string; to: WorkerNamespace; slot?: JournalSlot }, context) =>
      uploadFile(
        { db: context.client(to.recipe).db(to.database), name: to.name },
        path,
        slot,
        context,
      ),
  ),
};

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

import { basename } from 'node:path';
import type { Db } from 'mongodb';
import type { Receipt, RequestInput, Target } from '../../core/contract';
import type { BucketReader } from '../transfer/gridfs/bucket';
import type { WorkerNamespace } from '../transfer/worker/jobs';
import type { Handlers, RequestContext, RequestsUnder, Services } from './types';
import { confirmOnProduction, delegateWrite, forecastInsert, runWrite } from './writing';

type OnDatabase = Omit<Target, 'collection'>;
type OnBucket = OnDatabase & { readonly bucket: string };

const loadBuckets = (): Promise<typeof import('../transfer/gridfs/bucket')> =>
  import('../transfer/gridfs/bucket');

async function openDatabase({ connections }: Services, on: OnDatabase): Promise<Db> {
  return (await connections.client(on.connectionId)).db(on.database);
}

async function openBucket(services: Services, on: OnBucket): Promise<BucketReader> {
  const db = await openDatabase(services, on);
  return new (await loadBuckets()).BucketReader(db, on.bucket);
}

async function describeForWorker(
  { connections }: Services,
  { connectionId, database, bucket }: OnBucket,
): Promise<WorkerNamespace> {
  return { recipe: await connections.recipe(connectionId), database, name: bucket };
}

/** Whether a file of this size has to be written or deleted without undo. */
async function lacksUndo(
  services: Services,
  { connectionId, database, bucket }: OnBucket,
  bytes: number,
): Promise<boolean> {
  const chunks = { connectionId, database, collection: `${bucket}.chunks` };
  return (await forecastInsert(services, chunks, bytes)).noUndo !== undefined;
}

async function upload(
  services: Services,
  input: RequestInput<'gridfs/upload'>,
  context: RequestContext,
): Promise<Receipt> {
  confirmOnProduction(services, input, input.bucket);
  const path = services.files.pathFor(input.file, 'read');
  const to = await describeForWorker(services, input);
  const { InputFile } = await import('../transfer/files/input-file');
  const { size } = await InputFile.open(path);
  const target = { ...input, collection: input.bucket };
  const withoutUndo = await lacksUndo(services, input, size);
  const request = { target, kind: 'upload', subject: basename(path), withoutUndo } as const;
  return delegateWrite(services, request, (slot) =>
    services.worker.run('upload', { path, to, slot }, context),
  );
}

async function remove(
  services: Services,
  input: RequestInput<'gridfs/delete'>,
  context: RequestContext,
): Promise<Receipt> {
  confirmOnProduction(services, input, input.bucket);
  const { deleteFile, findFile } = await import('../transfer/gridfs/writes');
  const bucket = { db: await openDatabase(services, input), name: input.bucket };
  const { entry, name, bytes } = await findFile(bucket, input.key);
  const target = { ...input, collection: input.bucket };
  const withoutUndo = await lacksUndo(services, input, bytes);
  const request = { target, kind: 'delete-file', subject: name, withoutUndo } as const;
  return runWrite(services, request, context, (write) => deleteFile(write, bucket, entry));
}

export function gridfsHandlers(services: Services): Handlers<RequestsUnder<'gridfs'>> {
  const { files, worker } = services;
  return {
    'gridfs/buckets': async (input) =>
      (await loadBuckets()).listBuckets(await openDatabase(services, input)),
    'gridfs/list': async (input, { signal }) =>
      (await openBucket(services, input)).list(input.search, input.skip, signal),
    'gridfs/read': async (input, { signal }) =>
      (await openBucket(services, input)).read(input.key, input.length, signal),
    'gridfs/download': async (input, context) => {
      const from = await describeForWorker(services, input);
      await files.write(input.file, (to) =>
        worker.run('download', { from, key: input.key, to }, context),
      );
    },
    'gridfs/upload': (input, context) => upload(services, input, context),
    'gridfs/delete': (input, context) => remove(services, input, context),
  };
}

import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type {
  InputOf,
  LoadOutcome,
  LoadPlan,
  Receipt,
  Target,
  UndoEntry,
} from '../../core/contract';
import type { transferRequests } from '../../core/contract/transfer';
import { DocentError } from '../../core/errors';
import { NO_UNDO } from '../../core/writes';
import { describeCollection, isEmpty } from '../reads/description';
import { renameWithRetries } from '../storage/rename';
import { ChosenFiles } from '../transfer/chosen-files';
import type { Bucket } from '../transfer/gridfs';
import type { LoadJob } from '../transfer/load';
import { WorkerHost } from '../transfer/worker/host';
import type { Place } from '../transfer/worker/jobs';
import type { Handlers, RequestContext, Services } from './types';
import { delegateWrite, forecastInsert, requireTypedName, runWrite, serverOf } from './writing';

type OnBucket = Omit<Target, 'collection'> & { readonly bucket: string };
type Loading = InputOf<'transfer/import'> | InputOf<'transfer/copy'>;

/** Import, export, copy and GridFS. Main checks and keeps the books, and a process does the work. */
export class Transfers {
  readonly files = new ChosenFiles();
  readonly #worker: WorkerHost;
  readonly #reports: string;
  #reportsReady: Promise<unknown> | undefined;

  constructor(private readonly services: Services) {
    this.#worker = new WorkerHost(
      services.desktop.startWorker,
      services.connections.fetchCredentials,
    );
    this.#reports = join(services.desktop.dataDirectory, 'reports');
  }

  async stop(): Promise<void> {
    await this.#worker.stop();
    await this.#clearReports();
  }

  /** They quote the user's data, so they last only as long as the app runs. */
  #clearReports(): Promise<void> {
    return rm(this.#reports, { recursive: true, force: true });
  }

  async #place(at: Target | OnBucket): Promise<Place> {
    const recipe = await this.services.connections.recipe(at.connectionId);
    return { recipe, database: at.database, name: 'bucket' in at ? at.bucket : at.collection };
  }

  async #bucket({ connectionId, database, bucket }: OnBucket): Promise<Bucket> {
    const client = await this.services.connections.client(connectionId);
    return new (await import('../transfer/gridfs')).Bucket(client.db(database), bucket);
  }

  #confirm(connectionId: string, name: string, typed: string | undefined): void {
    if (this.services.connections.saved.get(connectionId).profile.production)
      requireTypedName(name, typed);
  }

  async #plan(target: Target, bytes: number): Promise<LoadPlan> {
    const { noUndo } = await forecastInsert(this.services, target, bytes);
    const collection = await this.services.connections.collection(target);
    const exists = (await describeCollection(collection)).kind !== 'missing';
    return { exists, empty: await isEmpty(collection), noUndo };
  }

  /** Whether a GridFS file of this size has to go without undo. */
  async #isPastUndo({ connectionId, database, bucket }: OnBucket, bytes: number): Promise<boolean> {
    const chunks = { connectionId, database, collection: `${bucket}.chunks` };
    return (await forecastInsert(this.services, chunks, bytes)).noUndo !== undefined;
  }

  async #load(
    input: Loading,
    kind: UndoEntry['kind'],
    run: (job: LoadJob & { to: Place }) => Promise<LoadOutcome>,
  ): Promise<LoadOutcome> {
    const { options, expected = 0, withoutUndo } = input;
    this.#confirm(input.connectionId, input.collection, input.typed);
    const { noUndo } = await forecastInsert(this.services, input, 0);
    if (noUndo && noUndo !== NO_UNDO.off && !withoutUndo) {
      throw new DocentError('no-undo', noUndo, 'Nothing was written. Confirm it again.');
    }
    this.#reportsReady ??= this.#clearReports();
    await this.#reportsReady;
    await mkdir(this.#reports, { recursive: true, mode: 0o700 });
    const reportId = randomUUID();
    const job = {
      options,
      expected,
      reportPath: join(this.#reports, reportId),
      to: await this.#place(input),
    };
    const request = { target: input, kind, expected, withoutUndo };
    const outcome = await delegateWrite(this.services, request, (slot) => run({ ...job, slot }));
    return { ...outcome, reportId: outcome.rejected > 0 ? reportId : undefined };
  }

  async #upload(input: InputOf<'gridfs/upload'>, context: RequestContext): Promise<Receipt> {
    this.#confirm(input.connectionId, input.bucket, input.typed);
    const path = this.files.pathOf(input.file, 'read');
    const to = await this.#place(input);
    const { size } = await (await import('../transfer/read/file')).InputFile.open(path);
    const target = { ...input, collection: input.bucket };
    const withoutUndo = await this.#isPastUndo(input, size);
    return delegateWrite(
      this.services,
      { target, kind: 'upload', subject: basename(path), withoutUndo },
      (slot) => this.#worker.run('upload', { path, to, slot }, context),
    );
  }

  async #deleteFile(input: InputOf<'gridfs/delete'>, context: RequestContext): Promise<Receipt> {
    this.#confirm(input.connectionId, input.bucket, input.typed);
    const { deleteFile, findFile } = await import('../transfer/gridfs-writes');
    const client = await this.services.connections.client(input.connectionId);
    const bucket = { db: client.db(input.database), name: input.bucket };
    const { entry, name, bytes } = await findFile(bucket, input.key);
    const target = { ...input, collection: input.bucket };
    const withoutUndo = await this.#isPastUndo(input, bytes);
    return runWrite(
      this.services,
      { target, kind: 'delete-file', subject: name, withoutUndo },
      context,
      (write) => deleteFile(write, bucket, entry),
    );
  }

  handlers(): Handlers<keyof typeof transferRequests> {
    const { files, services } = this;
    const { desktop, connections } = services;
    const worker = this.#worker;
    return {
      'files/choose': async (input) =>
        Promise.all(
          (await desktop.chooseFiles(input.for)).map((path) => files.admit(path, 'read')),
        ),
      'files/choose-new': async ({ name }) => {
        // A name from the page or from a server must not steer the dialog to another folder.
        const path = await desktop.chooseNewFile(
          name.replace(/[\\/:*?"<>|\p{Cc}]/gu, '_').slice(-150),
        );
        return path === undefined ? undefined : files.admit(path, 'write');
      },
      'files/reveal': ({ file }) => desktop.revealFile(files.pathOf(file, 'reveal')),
      'transfer/sample': async (input, context) =>
        worker.run('sample', { from: await this.#place(input), rows: input.rows }, context),
      'transfer/export': async ({ file, rows, options, expected, ...target }, context) => {
        const from = await this.#place(target);
        return files.write(file, (to) =>
          worker.run('export', { from, rows, options, expected, to }, context),
        );
      },
      'transfer/preview': ({ file, choices }, context) =>
        worker.run('preview', { path: files.pathOf(file, 'read'), choices }, context),
      'transfer/plan': (input) => this.#plan(input, input.bytes),
      'transfer/import': (input, context) => {
        const file = { path: files.pathOf(input.file, 'read'), choices: input.choices };
        return this.#load(input, 'import', (job) =>
          worker.run('import', { ...job, ...file }, context),
        );
      },
      'transfer/copy': async (input, context) => {
        const { source } = input;
        const [here, there] = [input, source].map(({ connectionId, database, collection }) =>
          JSON.stringify([serverOf(services, connectionId), database, collection]),
        );
        if (here === there) {
          throw new DocentError(
            'same-collection',
            'A collection cannot be copied into itself.',
            'Choose another name.',
          );
        }
        const from = await this.#place(source);
        return this.#load(input, 'copy', (job) =>
          worker.run('copy', { ...job, from, rows: source.rows }, context),
        );
      },
      'transfer/save-report': ({ reportId, file }) =>
        files.write(file, async ({ partial, path }) => {
          await copyFile(join(this.#reports, reportId), partial);
          await renameWithRetries(partial, path);
        }),
      'gridfs/buckets': async ({ connectionId, database }) =>
        (await import('../transfer/gridfs')).listBuckets(
          (await connections.client(connectionId)).db(database),
        ),
      'gridfs/list': async (input, { signal }) =>
        (await this.#bucket(input)).list(input.search, input.skip, signal),
      'gridfs/read': async (input, { signal }) =>
        (await this.#bucket(input)).read(input.key, input.length, signal),
      'gridfs/download': async (input, context) => {
        const from = await this.#place(input);
        await files.write(input.file, (to) =>
          worker.run('download', { from, key: input.key, to }, context),
        );
      },
      'gridfs/upload': (input, context) => this.#upload(input, context),
      'gridfs/delete': (input, context) => this.#deleteFile(input, context),
    };
  }
}

import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { InputOf, LoadOutcome, LoadPlan, Target, UndoEntry } from '../../core/contract';
import type { transferRequests } from '../../core/contract/transfer';
import { DocentError } from '../../core/errors';
import { NO_UNDO } from '../../core/writes';
import { describeError } from '../mongo/errors';
import { ChosenFiles } from '../transfer/chosen-files';
import type { Bucket } from '../transfer/gridfs';
import type { LoadJob } from '../transfer/load';
import { WorkerHost } from '../transfer/worker/host';
import type { Place } from '../transfer/worker/jobs';
import { beginEntry, endingOf, requireTypedName, serverOf } from './journaling';
import type { Handlers, Services } from './types';

type OnBucket = Omit<Target, 'collection'> & { readonly bucket: string };
type Loading = InputOf<'transfer/import'> | InputOf<'transfer/copy'>;

/** The size of a file's documents is an estimate, so the journal keeps some room to spare. */
const JOURNAL_SHARE = 0.95;

/** Import, export, copy and GridFS. Main checks and keeps the books, and a process does the work. */
export class Transfers {
  readonly files = new ChosenFiles();
  readonly #worker: WorkerHost;
  readonly #reports: string;
  #reportsReady: Promise<unknown> | undefined;

  constructor(private readonly services: Services) {
    this.#worker = new WorkerHost(services.desktop.startWorker);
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
    const { connections, storage } = this.services;
    const { describeRecipient } = await import('../transfer/load/destination');
    const { kind, empty } = await describeRecipient(await connections.collection(target));
    const obstacles = [
      !connections.saved.get(target.connectionId).profile.keepsUndo && NO_UNDO.off,
      (kind === 'timeseries' || kind === 'capped') && NO_UNDO[kind],
      bytes > storage.journal.limits.entryBytes * JOURNAL_SHARE && NO_UNDO.tooMuch,
    ];
    return { exists: kind !== 'missing', empty, noUndo: obstacles.find(Boolean) || undefined };
  }

  async #load(
    input: Loading,
    kind: UndoEntry['kind'],
    run: (job: LoadJob & { to: Place }) => Promise<LoadOutcome>,
  ): Promise<LoadOutcome> {
    const { options, expected = 0, withoutUndo } = input;
    this.#confirm(input.connectionId, input.collection, input.typed);
    const { noUndo } = await this.#plan(input, 0);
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
    const entry = withoutUndo ? undefined : await beginEntry(this.services, input, kind, expected);
    const outcome = await run({ ...job, slot: entry?.slot }).catch(async (error: unknown) => {
      const failure = describeError(error);
      await entry?.finish(
        endingOf({ failure, uncounted: failure.code === 'worker-ended' }, 0, expected),
      );
      throw error;
    });
    const kept = await entry?.finish(
      endingOf(outcome, outcome.inserted + outcome.updated, expected),
    );
    return {
      ...outcome,
      undoId: kept ? entry?.id : undefined,
      reportId: outcome.rejected > 0 ? reportId : undefined,
    };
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
          await rename(partial, path);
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
      'gridfs/upload': async (input, context) => {
        this.#confirm(input.connectionId, input.bucket, input.typed);
        await worker.run(
          'upload',
          { path: files.pathOf(input.file, 'read'), to: await this.#place(input) },
          context,
        );
      },
      'gridfs/delete': async (input) => {
        this.#confirm(input.connectionId, input.bucket, input.typed);
        await (await this.#bucket(input)).delete(input.key);
      },
    };
  }
}

import type { Db } from 'mongodb';
import type { CompareInput } from '../../../core/contract';
import type { ComparedSide } from '../../../core/transfer';
import type { ClientRecipe } from '../../connections/recipe';
import { type JournalRoom, ROOM_SHARE } from '../../writes/forecast';
import { compare, readDifferences } from '../compare/compare';
import { planSync, type SyncJob, sync } from '../compare/sync';
import { type BackupJob, backUp } from '../databases/backup';
import { inspectBackup, openBackupSource } from '../databases/read-backup';
import { planRestore, type RestoreJob, restore } from '../databases/restore';
import { type DatabaseSource, openLiveSource } from '../databases/source';
import { job, type WorkerContext } from './job';

/** A database, with the way to reach it. */
export interface WorkerDatabase {
  readonly recipe: ClientRecipe;
  readonly database: string;
}

/** A database on a server, or one in a backup. */
export type WorkerOrigin = WorkerDatabase | { readonly path: string; readonly database: string };

interface RestoreEnds {
  readonly from: WorkerOrigin;
  readonly to: WorkerDatabase;
  readonly collections: string[];
}

const databaseAt = ({ recipe, database }: WorkerDatabase, { client }: WorkerContext): Db =>
  client(recipe).db(database);

const openSource = (
  { from, collections }: RestoreEnds,
  context: WorkerContext,
): Promise<DatabaseSource> =>
  'path' in from
    ? openBackupSource(from.path, from.database)
    : openLiveSource(databaseAt(from, context), collections);

type PageInput = Parameters<typeof readDifferences>;

export const DATABASE_JOBS = {
  backUp: job((input: BackupJob & { from: WorkerDatabase }, context) =>
    backUp(databaseAt(input.from, context), input, context),
  ),
  inspectBackup: job(({ path }: { path: string }) => inspectBackup(path)),
  planRestore: job(async (input: RestoreEnds & { room: JournalRoom }, context) => {
    const source = await openSource(input, context);
    const collections = await planRestore(
      source,
      databaseAt(input.to, context),
      input.collections,
      context,
    );
    return { collections, undoRoom: input.room && input.room * ROOM_SHARE };
  }),
  restore: job(async (input: RestoreEnds & RestoreJob, context) =>
    restore(await openSource(input, context), databaseAt(input.to, context), input, context),
  ),
  compare: job(
    (
      input: CompareInput & { sides: Record<ComparedSide, WorkerDatabase>; folder: string },
      context,
    ) => {
      const { left, right } = input.sides;
      return compare(
        { left: databaseAt(left, context), right: databaseAt(right, context) },
        input,
        context,
      );
    },
  ),
  differences: job(({ comparison, page }: { comparison: PageInput[0]; page: PageInput[1] }) =>
    readDifferences(comparison, page),
  ),
  planSync: job((input: SyncJob & { to: WorkerDatabase; room: JournalRoom }, context) =>
    planSync(databaseAt(input.to, context), input, input.room, context),
  ),
  sync: job((input: SyncJob & { to: WorkerDatabase }, context) =>
    sync(databaseAt(input.to, context), input, context),
  ),
};

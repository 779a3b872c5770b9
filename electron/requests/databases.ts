import { rm } from 'node:fs/promises';
import type { RequestInput, RestoreOrigin, Target } from '../../core/contract';
import type { databaseRequests } from '../../core/contract/databases';
import { DocentError, reportedElsewhere } from '../../core/errors';
import { logged } from '../storage/log';
import type { RecordedComparison } from '../transfer/compare/compare';
import type { SyncJob } from '../transfer/compare/sync';
import type { WorkerDatabase, WorkerOrigin } from '../transfer/worker/database-jobs';
import { refuseCopyIntoItself } from './copy-checks';
import type { Handlers, Services } from './types';
import { confirmOnProduction, delegateWrite, describeServer, journalRoom } from './writing';

type DatabasePlace = Omit<Target, 'collection'>;

/** A comparison, with the hosts that each side's connection named then. */
interface HeldComparison {
  readonly comparison: RecordedComparison;
  readonly servers: Readonly<Record<'left' | 'right', string>>;
}

/** The main process checks each request and keeps the undo entry. The transfer process does the work. */
export function databaseHandlers(services: Services): Handlers<keyof typeof databaseRequests> {
  const { connections, files, reports, worker } = services;
  const held = new Map<string, HeldComparison>();
  /** A sync goes on reading its differences after its dialog has closed. */
  const syncing = new Map<string, Promise<unknown>>();

  const reach = async ({ connectionId, database }: DatabasePlace): Promise<WorkerDatabase> => ({
    recipe: await connections.recipe(connectionId),
    database,
  });

  async function reachOrigin(from: RestoreOrigin, to: DatabasePlace): Promise<WorkerOrigin> {
    if ('file' in from) return { path: files.pathFor(from.file, 'read'), database: from.database };
    await refuseCopyIntoItself(services, from, to);
    return reach(from);
  }

  function findComparison(id: string): HeldComparison {
    const found = held.get(id);
    if (found) return found;
    throw new DocentError('cursor-closed', 'This comparison has been closed.', 'Compare again.');
  }

  const removeDifferences = (folder: string): Promise<unknown> =>
    rm(folder, { recursive: true, force: true }).catch(
      logged('remove the differences of a comparison'),
    );

  /** The connection that the request names is the one whose read-only mark was checked. */
  async function describeSync(
    input: RequestInput<'sync/plan'>,
  ): Promise<SyncJob & { to: WorkerDatabase }> {
    const { connectionId, into, chosen } = input;
    const { comparison, servers } = findComparison(input.comparison);
    if (
      comparison[into].connectionId !== connectionId ||
      servers[into] !== describeServer(services, connectionId)
    ) {
      const message = 'This connection does not lead to the side that was compared.';
      throw new DocentError('other-server', message, 'Compare again.');
    }
    return { comparison, into, chosen, to: await reach(comparison[into]) };
  }

  return {
    'backup/run': async ({ file, collections, layout, gzip, ...place }, context) => {
      const from = await reach(place);
      return files.write(file, (to) =>
        worker.run('backUp', { from, collections, layout, gzip, to }, context),
      );
    },
    'backup/inspect': ({ file }, context) =>
      worker.run('inspectBackup', { path: files.pathFor(file, 'read') }, context),
    'restore/plan': async ({ from, collections, ...to }, context) => {
      const job = { from: await reachOrigin(from, to), to: await reach(to), collections };
      const room = journalRoom(services, to.connectionId);
      return worker.run('planRestore', { ...job, room }, context);
    },
    'restore/run': async (input, context) => {
      const { connectionId, database, typed: _, withoutUndo, ...confirmed } = input;
      const { expected } = confirmed;
      confirmOnProduction(services, input, database);
      const job = {
        ...confirmed,
        from: await reachOrigin(input.from, input),
        to: await reach(input),
      };
      const target = { connectionId, database, collection: database };
      const kind = 'file' in input.from ? 'restore' : 'copy-database';
      return delegateWrite(services, { target, kind, expected, withoutUndo }, (slot) =>
        worker.run('restore', { ...job, slot }, context),
      );
    },
    'compare/run': async (input, context) => {
      const { left, right } = input;
      const sides = { left: await reach(left), right: await reach(right) };
      const { id, path: folder } = await reports.reserve();
      const pairs = await worker
        .run('compare', { ...input, sides, folder }, context)
        .catch(async (error: unknown) => {
          await removeDifferences(folder);
          throw error;
        });
      const servers = {
        left: describeServer(services, left.connectionId),
        right: describeServer(services, right.connectionId),
      };
      held.set(id, { comparison: { ...input, folder, pairs }, servers });
      return { id, pairs: pairs.map(({ structures: _, ...pair }) => pair) };
    },
    'compare/page': ({ comparison, ...page }, context) => {
      const { folder, key, ignored } = findComparison(comparison).comparison;
      return worker.run('differences', { comparison: { folder, key, ignored }, page }, context);
    },
    'compare/close': async ({ comparison: id }) => {
      const folder = held.get(id)?.comparison.folder;
      held.delete(id);
      await syncing.get(id);
      syncing.delete(id);
      if (folder) await removeDifferences(folder);
    },
    'sync/plan': async (input, context) => {
      const room = journalRoom(services, input.connectionId);
      return worker.run('planSync', { ...(await describeSync(input)), room }, context);
    },
    'sync/run': async (input, context) => {
      const { expected, withoutUndo } = input;
      const place = findComparison(input.comparison).comparison[input.into];
      const target = { ...place, collection: place.collection ?? place.database };
      confirmOnProduction(services, input, target.collection);
      const kind = place.collection === undefined ? 'sync-database' : 'sync';
      const running = describeSync(input).then((job) =>
        delegateWrite(services, { target, kind, expected, withoutUndo }, (slot) =>
          worker.run('sync', { ...job, expected, slot }, context),
        ),
      );
      syncing.set(
        input.comparison,
        Promise.all([syncing.get(input.comparison), running.catch(reportedElsewhere)]),
      );
      return running;
    },
  };
}

import type { Db, Document } from 'mongodb';
import { encode, getField } from '../../../core/bson';
import type { DropPlan, Progress } from '../../../core/contract';
import { SERVER_CODES } from '../../../core/server-codes';
import { NO_UNDO } from '../../../core/writes';
import { hasServerCode } from '../../connections/errors';
import { collectionStats } from '../../reads/catalog';
import {
  type CollectionDescription,
  describeCollections,
  listIndexSpecifications,
} from '../../reads/description';
import { logged } from '../../storage/log';
import { type CollectionAction, runAction } from '../engine/action';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { describeMissingRights, type JournalRoom, ROOM_SHARE } from '../forecast';
import { collectionExists } from './alter';
import { noUndoError, type RecordedContents, recordContents, stillWritten } from './contents';
import { isBuiltWithCollection } from './indexes';

/** A database, or one collection of it. */
export interface DropScope {
  readonly db: Db;
  readonly name?: string;
}

/** The server makes these by itself, for views, time series, the profiler and encryption. */
const isServersOwn = ({ name }: CollectionDescription): boolean =>
  /^(system\.(views|profile|buckets\..*)|enxcol_\..*)$/.test(name);

function obstacleFor({ name, kind, options }: CollectionDescription): string | undefined {
  if (kind === 'timeseries') return NO_UNDO.timeseries;
  if (getField(options, 'encryptedFields')) return NO_UNDO.encrypted;
  const isSystem = name.startsWith('system.') && name !== 'system.js';
  return isSystem ? 'A system collection cannot be created by a client.' : undefined;
}

async function describeScope({
  db,
  name,
}: DropScope): Promise<CollectionDescription[] | undefined> {
  const found = await describeCollections(db, name === undefined ? {} : { name });
  return name === undefined ? found?.filter((one) => !isServersOwn(one)) : found;
}

/** Why nothing of the scope can be brought back, if so. */
function wholeObstacle(all: readonly CollectionDescription[] | undefined): string | undefined {
  if (!all) return NO_UNDO.unreadable;
  return all[0] && all.every(obstacleFor) ? obstacleFor(all[0]) : undefined;
}

export async function planDrop(scope: DropScope, room: JournalRoom): Promise<DropPlan> {
  const all = await describeScope(scope);
  const totals = { collections: all?.length ?? 0, documents: 0, indexes: 0, addedIndexes: 0 };
  const caveats: string[] = [];
  let bytes = 0;
  for (const description of all ?? []) {
    if (description.kind === 'view') continue;
    const collection = scope.db.collection(description.name);
    const [stats, listed] = await Promise.all([
      collectionStats(collection).catch(logged('measure a collection')),
      listIndexSpecifications(collection).catch(logged('list indexes to drop')),
    ]);
    totals.documents += stats?.documents ?? 0;
    totals.indexes += stats?.indexes ?? 0;
    totals.addedIndexes +=
      listed?.filter((index) => !isBuiltWithCollection(index)).length ??
      Math.max(0, (stats?.indexes ?? 0) - 1);
    const obstacle = obstacleFor(description);
    if (obstacle) caveats.push(`Undo will not bring back ${description.name}. ${obstacle}`);
    else bytes += stats?.dataBytes ?? 0;
    const lacking = !obstacle && (await describeMissingRights(collection, ['find', 'insert']));
    if (lacking) caveats.push(lacking);
    if (!obstacle && (await WriteTarget.open(collection, description)).shardKey.length > 0) {
      caveats.push(`Undo will bring back ${description.name} unsharded.`);
    }
  }
  const noUndo =
    room === undefined
      ? NO_UNDO.off
      : (wholeObstacle(all) ?? (bytes > room * ROOM_SHARE ? NO_UNDO.tooMuch : undefined));
  return {
    ...totals,
    noUndo,
    partialUndo: (!noUndo && caveats.slice(0, 5).join(' ')) || undefined,
  };
}

/** Copies the documents to the journal, and gives what else it takes to create each collection again. */
async function recordScope(
  write: Write,
  scope: DropScope,
  progress: (progress: Progress) => void,
): Promise<CollectionAction['intents']> {
  const all = await describeScope(scope);
  const obstacle = wholeObstacle(all);
  if (obstacle) throw noUndoError(obstacle);
  const intents: CollectionAction['intents'][number][] = [];
  const copied: RecordedContents[] = [];
  let done = 0;
  for (const description of all?.filter((one) => !obstacleFor(one)) ?? []) {
    const target = await WriteTarget.open(scope.db.collection(description.name), description);
    const isView = description.kind === 'view';
    const indexes = isView ? [] : await listIndexSpecifications(target.collection);
    if (!indexes) throw noUndoError(NO_UNDO.unreadable);
    const options = encode(description.options);
    intents.push({
      collection: target.recorded,
      action: { type: 'drop', options, indexes: indexes.map((index) => encode(index)) },
    });
    if (isView) continue;
    const contents = await recordContents(write, target, {
      kind: 'delete',
      progress: (count) => progress({ done: done + count, message: 'copying for undo' }),
    });
    copied.push(contents);
    done += contents.count;
  }
  progress({ done, message: 'checking the copy' });
  for (const contents of copied) await contents.verify();
  const names = (list: typeof all): string =>
    JSON.stringify(list?.map(({ name, uuid }) => [name, uuid]).sort());
  if (names(await describeScope(scope)) !== names(all)) throw stillWritten(scope.db.databaseName);
  return intents;
}

/** Gives the server's reply, or undefined if the collection was gone already. */
export async function drop(
  write: Write,
  scope: DropScope,
  progress: (progress: Progress) => void,
): Promise<Document | undefined> {
  const { db, name } = scope;
  // Read before the copy is made, so that the drop cannot reach a collection that was not copied.
  const single = name === undefined ? undefined : await WriteTarget.open(db.collection(name));
  return runAction(write, {
    intents: write.isRecorded ? await recordScope(write, scope, progress) : [],
    db,
    command: single ? { drop: name, ...single.uuidCheck } : { dropDatabase: 1 },
    hasHappened: async () =>
      name === undefined
        ? (await describeCollections(db))?.length === 0
        : !(await collectionExists(db.collection(name))),
  }).catch((error: unknown) => {
    // A collection that is already gone counts as dropped.
    if (!hasServerCode(error, SERVER_CODES.NamespaceNotFound)) throw error;
    return undefined;
  });
}

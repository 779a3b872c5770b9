/**
 * An `$out` that can be undone. The server writes to a temporary collection, which nobody else
 * knows, so all that is in it is ours. That is recorded, and then renamed over the target, which is
 * also how the server ends an `$out` itself.
 */
import { randomUUID } from 'node:crypto';
import type { Collection, Db } from 'mongodb';
import { asDocument, doc, getField } from '../../../core/bson';
import type { PipelineWriteOutcome, Progress } from '../../../core/contract';
import { NO_UNDO } from '../../../core/writes';
import { isMissingRight } from '../../connections/errors';
import { endWritesOfSession } from '../../connections/sessions';
import { describeCollection, listIndexSpecifications } from '../../reads/description';
import { logged } from '../../storage/log';
import { runAction } from '../engine/action';
import { isUnknownOutcome } from '../engine/failures';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { createFromOptions, dropStaging } from '../structure/alter';
import { noUndoError, recordContents, stillWritten } from '../structure/contents';
import { createIndex, isBuiltWithCollection, rebuildableIndex } from '../structure/indexes';
import { sendPipeline, type WritingPipeline } from './stages';

export function outObstacle({ last }: WritingPipeline, target: WriteTarget): string | undefined {
  const { kind, options } = target.description;
  const makesTimeSeries = getField(asDocument(last.fields[0]?.value) ?? doc({}), 'timeseries');
  if (kind === 'timeseries' || makesTimeSeries) return NO_UNDO.timeseries;
  if (kind === 'hidden') return NO_UNDO.unreadable;
  if (getField(options, 'encryptedFields')) return NO_UNDO.encrypted;
  return (kind !== 'plain' && kind !== 'missing') || target.mayBeSharded
    ? NO_UNDO.notStaged
    : undefined;
}

/** `$out` keeps the options and indexes of what it replaces, and checks its results against them. */
async function fillStaging(
  write: Write,
  { source, reading, options: pipelineOptions }: WritingPipeline,
  target: WriteTarget,
  staging: Collection,
): Promise<void> {
  const { options } = target.description;
  try {
    await createFromOptions(write, staging, options);
    const indexes = await listIndexSpecifications(target.collection);
    if (!indexes) throw noUndoError(NO_UNDO.unreadable);
    for (const index of indexes.filter((one) => !isBuiltWithCollection(one))) {
      await createIndex(staging, rebuildableIndex(index, options), {
        signal: write.signal,
        progress() {},
      });
    }
  } catch (error) {
    throw isMissingRight(error)
      ? noUndoError('This user may not create the temporary collection that undo needs.')
      : error;
  }
  const out = doc({ $out: doc({ db: staging.dbName, coll: staging.collectionName }) });
  await write.inSession(source.db, (session) =>
    sendPipeline(write, source, [...reading, out], session, pipelineOptions).catch(
      async (error: unknown) => {
        // Otherwise it could make the temporary collection again after that has been removed.
        if (isUnknownOutcome(error)) await endWritesOfSession(source.db.client, session);
        if (error instanceof Error) {
          error.message = error.message.replaceAll(
            staging.collectionName,
            () => target.collection.collectionName,
          );
        }
        throw error;
      },
    ),
  );
}

async function replaceTarget(
  write: Write,
  target: WriteTarget,
  staged: WriteTarget,
  progress: (progress: Progress) => void,
): Promise<PipelineWriteOutcome> {
  const { collection, description } = target;
  const by = staged.description.uuid;
  if (!by) throw noUndoError(NO_UNDO.notStaged);
  const report = (done: number): void => progress({ done, message: 'copying for undo' });
  const old = await recordContents(write, target, { kind: 'delete', progress: report });
  const fresh = await recordContents(write, staged, {
    kind: 'insert',
    as: { ...target.recorded, uuid: by },
    progress: (count) => report(old.count + count),
  });
  await old.verify();
  const now = await describeCollection(collection);
  if (now.uuid !== description.uuid || now.kind !== description.kind)
    throw stillWritten(collection.namespace);
  await runAction(write, {
    intents: [
      {
        collection: target.recorded,
        action: { type: 'replace', by, staging: staged.collection.collectionName },
      },
    ],
    db: collection.db.client.db('admin'),
    command: {
      renameCollection: staged.collection.namespace,
      to: collection.namespace,
      // With a UUID, the server replaces only the collection that was copied.
      dropTarget: target.uuidCheck.collectionUUID ?? description.kind !== 'missing',
    },
    hasHappened: async () => (await describeCollection(collection)).uuid === by,
  });
  return { inserted: fresh.count, deleted: old.count, warning: write.warning };
}

/** All or nothing: it throws unless the target was replaced. */
export async function runOut(
  write: Write,
  pipeline: WritingPipeline,
  progress: (progress: Progress) => void,
): Promise<PipelineWriteOutcome> {
  const target = await WriteTarget.forDocuments(pipeline.destination);
  const obstacle = outObstacle(pipeline, target);
  if (obstacle) throw noUndoError(obstacle);
  // The undo of a script removes the collections that it made, so it has to know of this one.
  if (write.inScript) await target.createIfMissing(write);
  return withStaging(write, target.collection.db, async (staging) => {
    await fillStaging(write, pipeline, target, staging);
    return replaceTarget(write, target, await WriteTarget.open(staging), progress);
  });
}

/** Gives `work` the name of a temporary collection, and removes that collection afterwards. */
export async function withStaging<Result>(
  write: Write,
  db: Db,
  work: (staging: Collection) => Promise<Result>,
): Promise<Result> {
  const staging = db.collection(`tmp.docent_out.${randomUUID()}`);
  const conclude = await write.intend({
    collection: { database: staging.dbName, name: staging.collectionName, shardKey: [] },
    action: { type: 'stage' },
    changes: [],
  });
  try {
    return await work(staging);
  } finally {
    // If it cannot be removed now, the history keeps this write, whose undo removes it.
    await dropStaging(staging)
      .then(() => conclude([{ fate: 'unwritten' }]))
      .catch(logged('remove the temporary collection of $out'));
  }
}

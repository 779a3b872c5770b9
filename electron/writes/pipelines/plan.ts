import { decodeStored, doc, getField } from '../../../core/bson';
import type { DocumentChange, PipelineWritePlan } from '../../../core/contract';
import { describeUnwritable, findUnwritable } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { NO_UNDO } from '../../../core/writes';
import { toDriver } from '../../connections/driver-values';
import { missingRights } from '../../connections/rights';
import { stoppable } from '../../connections/sessions';
import { collectionStats } from '../../reads/catalog';
import { logged } from '../../storage/log';
import { byIdentity, copyForWindow, type RawDocuments } from '../engine/identity';
import { WriteTarget } from '../engine/target';
import { Write } from '../engine/write';
import { type JournalRoom, UndoForecaster } from '../forecast';
import { onCopies, type StartScratchServer } from '../preview/copies';
import { type MergeRules, Merger, mergeBatches, pairWithStored, readMergeRules } from './merge';
import { outObstacle } from './out';
import { resultPages, type WritingPipeline } from './stages';

const SAMPLE = { count: 20, bytes: 4 * 1024 * 1024 };

export interface PipelinePlanJob {
  readonly room: JournalRoom;
  readonly scratch: StartScratchServer;
  readonly signal: AbortSignal;
}

function firstFew(page: RawDocuments): RawDocuments {
  let room = SAMPLE.bytes;
  return page.slice(0, SAMPLE.count).filter(({ length }, at) => {
    room -= length;
    return at === 0 || room > 0;
  });
}

/** Reads the results for as long as `weigh` wants them, and lets the server count the rest. */
function readResults(
  pipeline: WritingPipeline,
  signal: AbortSignal,
  weigh: (page: RawDocuments) => Promise<boolean>,
): Promise<{ results: number; first: RawDocuments; isComplete: boolean }> {
  const { source, reading } = pipeline;
  return stoppable(
    source.db.client,
    signal,
    async (scope) => {
      let first: RawDocuments | undefined;
      let results = 0;
      let isComplete = true;
      for await (const page of resultPages(pipeline, reading, scope)) {
        first ??= firstFew(page);
        results += page.length;
        isComplete = await weigh(page);
        if (!isComplete) break;
      }
      if (!isComplete) {
        for await (const [row] of resultPages(
          pipeline,
          [...reading, doc({ $count: 'n' })],
          scope,
        )) {
          const count = row && getField(decodeStored(row), 'n');
          results = Number(count && toDriver(count));
        }
      }
      return { results, first: first ?? [], isComplete };
    },
    { readPreference: 'primary' },
  );
}

async function planOut(
  pipeline: WritingPipeline,
  target: WriteTarget,
  { room, signal }: PipelinePlanJob,
): Promise<PipelineWritePlan> {
  const forecast = new UndoForecaster(target, room, 'insert', false);
  forecast.noUndo ??= outObstacle(pipeline, target);
  const stats =
    target.description.kind === 'missing'
      ? { documents: 0, dataBytes: 0 }
      : await collectionStats(target.collection).catch(logged('measure a collection'));
  forecast.addBytes(stats?.dataBytes ?? 0);
  const { results, first } = await readResults(pipeline, signal, async (page) => {
    for (const { length } of page) forecast.addBytes(length);
    return !forecast.noUndo;
  });
  const sample = first.map((after) => copyForWindow({ after }));
  return { results, affected: stats?.documents, sample, notes: [], ...(await forecast.finish()) };
}

/** Has the private mongod merge the first results into copies of the documents that they meet. */
async function previewMerge(
  target: WriteTarget,
  rules: MergeRules,
  results: RawDocuments,
  scratch: StartScratchServer,
): Promise<Pick<PipelineWritePlan, 'sample' | 'notes'>> {
  const met: Uint8Array[] = [];
  for (const batch of mergeBatches(results, rules)) {
    met.push(...(await pairWithStored(target, batch, rules)).flatMap(({ stored }) => stored ?? []));
  }
  const documents = [...byIdentity(met, []).values()];
  const sample: DocumentChange[] = [];
  try {
    await onCopies({ source: target, documents, searches: false, scratch }, async (copies) => {
      const merger = new Merger(Write.unrecorded(), copies, rules, (change) =>
        sample.push(copyForWindow(change)),
      );
      // On a router the key also holds the shard key, whose index the copies do not have.
      if (!target.mayBeSharded) await merger.checkRules();
      await merger.merge(results);
    });
    return { sample, notes: [] };
  } catch (error) {
    if (!(error instanceof DocentError) || error.code !== 'mongod-missing') throw error;
    return {
      sample,
      notes: ['The changes are not shown, since this computer has no mongod to work them out on.'],
    };
  }
}

interface MergeWeight extends Omit<PipelineWritePlan, 'sample' | 'notes'> {
  preview(scratch: StartScratchServer): ReturnType<typeof previewMerge>;
}

/** Counts what a merge would meet, and tells whether the journal can hold it. */
export async function weighMerge(
  pipeline: WritingPipeline,
  room: JournalRoom,
  signal: AbortSignal,
): Promise<MergeWeight> {
  const target = await WriteTarget.forDocuments(pipeline.destination);
  const forecast = new UndoForecaster(target, room, 'update', true);
  const rules = await readMergeRules(pipeline, target);
  let affected = 0;
  let canPreview = (await missingRights(target.collection, ['find'])).length === 0;
  if (!canPreview) forecast.noUndo ??= NO_UNDO.unreadable;
  const { results, first, isComplete } = await readResults(pipeline, signal, async (page) => {
    for (const batch of forecast.noUndo ? [] : mergeBatches(page, rules)) {
      signal.throwIfAborted();
      for (const { result, stored } of await pairWithStored(target, batch, rules)) {
        // The journal holds each document before the merge, or the result, and then after it.
        forecast.addBytes(stored ? stored.length + result.length : 2 * result.length);
        if (!stored) continue;
        affected++;
        forecast.addStored(stored);
        // A result that meets a document goes back to the server inside a command.
        const unwritable = findUnwritable(decodeStored(result));
        if (!unwritable) continue;
        forecast.noUndo ??= `A result cannot be merged step by step. ${describeUnwritable(unwritable)}`;
        canPreview = false;
      }
    }
    return !forecast.noUndo;
  });
  return {
    results,
    affected: isComplete ? affected : undefined,
    ...(await forecast.finish()),
    preview: async (scratch) =>
      canPreview
        ? previewMerge(target, rules, first, scratch)
        : { sample: [], notes: ['The changes cannot be shown.'] },
  };
}

/** Runs the pipeline without its last stage. The user's server sees only reads. */
export async function planWritingPipeline(
  pipeline: WritingPipeline,
  job: PipelinePlanJob,
): Promise<PipelineWritePlan> {
  if (pipeline.operator === '$out')
    return planOut(pipeline, await WriteTarget.forDocuments(pipeline.destination), job);
  const { preview, ...weight } = await weighMerge(pipeline, job.room, job.signal);
  return { ...weight, ...(await preview(job.scratch)) };
}

import { concatDocuments, splitDocuments } from '../../../core/bson';
import type { PipelineWriteOutcome, Progress } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { endWritesOfSession } from '../../connections/sessions';
import { PageStore } from '../../reads/cursors/page-store';
import { describeEnding, isUnknownOutcome, unknownOutcome } from '../engine/failures';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { undoObstacle } from '../forecast';
import { noUndoError } from '../structure/contents';
import { Merger, readMergeRules } from './merge';
import { runOut } from './out';
import { resultPages, sendPipeline, type WritingPipeline } from './stages';

async function runMerge(
  write: Write,
  pipeline: WritingPipeline,
  progress: (progress: Progress) => void,
): Promise<PipelineWriteOutcome> {
  const { source, reading, destination } = pipeline;
  const { signal } = write;
  const target = await WriteTarget.forDocuments(destination);
  const obstacle = undoObstacle(target.description, true);
  if (obstacle) throw noUndoError(obstacle);
  const merger = new Merger(write, target, await readMergeRules(pipeline, target));
  await merger.checkRules();
  // The pipeline can read its own target, and would meet what has been merged if it still ran.
  const pages = new PageStore();
  try {
    let total = 0;
    await write.inSession(source.db, async (session) => {
      for await (const page of resultPages(pipeline, reading, { session, signal })) {
        await pages.append(concatDocuments(page));
        total += page.length;
        progress({ done: total, message: 'reading the results' });
      }
    });
    for (let index = 0, done = 0; index < pages.length; index++) {
      const page = splitDocuments((await pages.read(index)) ?? new Uint8Array());
      await merger.merge(page);
      done += page.length;
      progress({ done, total });
    }
  } catch (error) {
    const { inserted, updated } = merger;
    if (inserted + updated === 0 && !write.hasUnknown) throw error;
    return { inserted, updated, ...describeEnding(error, signal) };
  } finally {
    await pages.dispose();
  }
  return { inserted: merger.inserted, updated: merger.updated, warning: write.warning };
}

/** The user's pipeline as it stands. The server reports no counts for it. */
async function runUnrecorded(
  write: Write,
  { source, reading, last, operator, options }: WritingPipeline,
): Promise<PipelineWriteOutcome> {
  const error = await write.inSession(source.db, (session) =>
    sendPipeline(write, source, [...reading, last], session, options).catch(
      async (cause: unknown) => {
        if (isUnknownOutcome(cause)) await endWritesOfSession(source.db.client, session);
        return cause;
      },
    ),
  );
  if (error === undefined) return { warning: write.warning };
  if (!write.signal.aborted) throw isUnknownOutcome(error) ? unknownOutcome(error) : error;
  const message = operator === '$merge' ? 'Stopped. What was merged by then stays.' : 'Stopped.';
  throw new DocentError('cancelled', message);
}

export function runWritingPipeline(
  write: Write,
  pipeline: WritingPipeline,
  progress: (progress: Progress) => void,
): Promise<PipelineWriteOutcome> {
  if (!write.isRecorded) return runUnrecorded(write, pipeline);
  return (pipeline.operator === '$out' ? runOut : runMerge)(write, pipeline, progress);
}

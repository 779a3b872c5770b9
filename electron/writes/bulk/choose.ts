import type { WriteOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { isPipeline, type WriteCommand, writesMany } from '../../../core/writes';
import type { WriteTarget } from '../engine/target';
import { MOST_TRACKED, undoObstacle } from '../forecast';
import { insertsOrDeletes } from './plan';
import { type BulkJob, writeAtOnce, writeInBatches } from './run';

/** Picks batches or one bare command. Throws when neither can do what the user has confirmed. */
export function chooseBulkWriter(
  { description }: WriteTarget,
  command: WriteCommand,
  { expected, withoutUndo }: { readonly expected: number; readonly withoutUndo: boolean },
): (job: BulkJob) => Promise<WriteOutcome> {
  const obstacle = undoObstacle(description, insertsOrDeletes(command));
  if (obstacle && !withoutUndo) {
    throw new DocentError('no-undo', obstacle, 'Nothing was written. Confirm it again.');
  }
  if (description.kind === 'timeseries') return writeAtOnce;
  const isTooLargeToTrack = withoutUndo && writesMany(command) && expected > MOST_TRACKED;
  if (!isTooLargeToTrack) return writeInBatches;
  if (!isPipeline(command)) return writeAtOnce;
  const message = 'A pipeline update is limited to 5,000,000 documents at a time.';
  throw new DocentError('too-many', message, 'Narrow the filter, and run it in parts.');
}

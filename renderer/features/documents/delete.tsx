import { concatDocuments } from '../../../core/bson';
import type { FindQuery, Target } from '../../../core/contract';
import { DescribedError } from '../../../core/errors';
import { toDeleteCommand } from '../../../core/writes';
import { call } from '../../state/api';
import { getConnection } from '../../state/connections';
import { type JobSpec, reportFailure, runJob } from '../../state/jobs';
import { announceChange, targetKey } from '../../state/target';
import { describeEarlyEnd, toastOutcome } from '../../state/writes/outcome';
import { showReceipt } from '../../state/writes/receipt';
import { runBulkWrite } from '../../state/writes/run-bulk';
import { plural } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { confirmAction } from '../../widgets/confirm';
import { DeleteSample } from '../../widgets/DeleteSample';
import { UndoPromise } from '../../widgets/UndoPromise';

const deleting = (target: Target): JobSpec => ({
  key: `delete ${targetKey(target)}`,
  label: `Deleting from ${target.collection}`,
});

/** Deletes all that a filter matches, after showing their number and the first few. */
export async function deleteMatches(target: Target, query: FindQuery): Promise<void> {
  const caveat =
    query.skip || query.limit
      ? 'A delete ignores skip and limit, so it takes more than the rows on screen.'
      : undefined;
  const outcome = await runBulkWrite(target, toDeleteCommand(query), deleting(target), caveat);
  if (!outcome) return;
  announceChange(target);
  toastOutcome('Deleted', target.collection, outcome);
}

async function deleteExactly(
  target: Target,
  originals: Uint8Array[],
  typed: string,
): Promise<void> {
  const { outcomes, failure, ...receipt } = await runJob(
    { ...deleting(target), total: originals.length },
    (watch) =>
      call('documents/delete', { ...target, originals: concatDocuments(originals), typed }, watch),
  );
  const count = outcomes.filter((outcome) => outcome === 'deleted').length;
  if (failure?.code === 'not-allowed' && count === 0) throw new DescribedError(failure);
  const changed = outcomes.filter((outcome) => outcome === 'conflict').length;
  const deleted = originals.slice(0, outcomes.length);
  announceChange(target, changed > 0 || failure ? undefined : { deleted });
  const leftAlone = `Left alone: ${plural(changed, 'document')} that someone else had changed.`;
  const caveat =
    describeEarlyEnd({ failure, stopped: !failure && outcomes.length < originals.length }) ??
    (changed > 0 ? leftAlone : undefined);
  showReceipt(`Deleted ${plural(count, 'document')}.`, { ...receipt, failure }, caveat);
}

/** The question waits for the server, and a second click meanwhile must not ask again. */
const askingAbout = new Set<string>();

/** Deletes these documents, each only if it is still as the user saw it. */
export async function deleteSelected(target: Target, originals: Uint8Array[]): Promise<void> {
  const key = targetKey(target);
  if (askingAbout.has(key)) return;
  askingAbout.add(key);
  await askToDelete(target, originals).finally(() => askingAbout.delete(key));
}

async function askToDelete(target: Target, originals: Uint8Array[]): Promise<void> {
  const connection = getConnection(target.connectionId);
  const { length } = originals;
  const plan = await call('writes/plan-selected', {
    ...target,
    originals: concatDocuments(originals),
  });
  await confirmAction({
    title: `Delete ${plural(length, 'document')}?`,
    action: 'Delete',
    danger: true,
    width: 600,
    mustType: length > 1 && connection?.production ? target.collection : undefined,
    children: (
      <>
        <TargetLine target={target} />
        <DeleteSample documents={originals} total={length} />
        <UndoPromise {...plan} />
      </>
    ),
    run: async (typed) =>
      void deleteExactly(target, originals, typed).catch((error: unknown) =>
        reportFailure(deleting(target).label, error),
      ),
  });
}

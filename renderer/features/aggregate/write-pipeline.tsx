import type { PipelineWriteOutcome, Target } from '../../../core/contract';
import { call } from '../../state/api';
import { reportFailure, runJob } from '../../state/jobs';
import { announceChange, formatNamespace, targetKey } from '../../state/target';
import { showReceipt, whyUndoWasRefused } from '../../state/writes/receipt';
import { formatCount } from '../../ui/format';
import { openDialog } from '../../ui/overlays';
import { type PipelineWrite, type PipelineWriteChoice, WriteDialog } from './WriteDialog';

export const pipelineJobKey = (written: Target): string => `pipeline ${targetKey(written)}`;

function tellOutcome(written: Target, outcome: PipelineWriteOutcome): void {
  const { inserted, updated, deleted, stopped, failure } = outcome;
  const counts = Object.entries({ inserted, updated, deleted })
    .flatMap(([name, count]) => (count ? `${formatCount(count)} ${name}` : []))
    .join(', ');
  const detail = counts || (inserted === undefined ? '' : 'no document changed');
  const ending = [stopped && 'It was stopped before the end.', failure?.message, failure?.hint];
  showReceipt(
    `Wrote ${formatNamespace(written)}${detail && `: ${detail}`}.`,
    outcome,
    ending.filter(Boolean).join(' '),
  );
}

/** Shows what the pipeline would write, and runs it. `noUndo` is why an earlier try kept no undo. */
export async function askToWrite(write: PipelineWrite, noUndo?: string): Promise<void> {
  const choice = await openDialog<PipelineWriteChoice>((close) => (
    <WriteDialog write={write} noUndo={noUndo} onClose={close} />
  ));
  if (!choice) return;
  const { source, written, stages, options } = write;
  const label = `Writing ${written.collection}`;
  try {
    const outcome = await runJob({ key: pipelineJobKey(written), label }, (watch) =>
      call('pipelines/write', { ...source, stages, options, ...choice }, watch),
    );
    tellOutcome(written, outcome);
  } catch (error) {
    const reason = whyUndoWasRefused(error);
    const anyway = {
      label: 'Write without undo…',
      run: (): void => void askToWrite(write, reason),
    };
    reportFailure(label, error, reason ? anyway : undefined);
  }
  // A $merge that fails or is stopped may have written some documents.
  announceChange(written);
}

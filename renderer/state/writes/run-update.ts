import { useEffect } from 'react';
import { create } from 'zustand';
import type { Target, WriteOutcome } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { dismissEarlierSuccesses } from '../../ui/overlays';
import { isJobWatched, useWatchedJob } from '../jobs';
import { followRenamedFields } from '../meanings/store';
import { announceChange, targetKey } from '../target';
import { toastOutcome } from './outcome';
import { runBulkWrite } from './run-bulk';

export interface UpdateResult {
  readonly command: UpdateCommand;
  readonly outcome: WriteOutcome;
}

/** The last result for each collection, kept only while the Update section shows it. */
const useUpdateResults = create<Readonly<Record<string, UpdateResult | undefined>>>(() => ({}));
export const updateJobKey = (target: Target): string => `update ${targetKey(target)}`;

export const dismissResult = (target: Target): void =>
  useUpdateResults.setState({ [targetKey(target)]: undefined });

export function useUpdateResult(target: Target): UpdateResult | undefined {
  const key = targetKey(target);
  useWatchedJob(updateJobKey(target));
  useEffect(() => () => useUpdateResults.setState({ [key]: undefined }), [key]);
  return useUpdateResults((results) => results[key]);
}

export async function runUpdate(target: Target, command: UpdateCommand): Promise<void> {
  const job = { key: updateJobKey(target), label: `Updating ${target.collection}` };
  const outcome = await runBulkWrite(target, command, job);
  if (!outcome) return;
  dismissEarlierSuccesses();
  const key = targetKey(target);
  if (isJobWatched(job.key)) useUpdateResults.setState({ [key]: { command, outcome } });
  else toastOutcome('Updated', target.collection, outcome);
  announceChange(target);
  if (outcome.modified > 0 || outcome.uncounted) await followRenamedFields(target, command.update);
}

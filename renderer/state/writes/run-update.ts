import { useEffect } from 'react';
import { create } from 'zustand';
import type { Target, WriteOutcome } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { isJobWatched, useWatchedJob } from '../jobs';
import { announceChange, targetKey } from '../target';
import { toastOutcome } from './outcome';
import { runBulkWrite } from './run-bulk';

export interface UpdateResult {
  readonly command: UpdateCommand;
  readonly outcome: WriteOutcome;
}

/** By target, and only while a view shows them. Otherwise a result becomes a toast. */
const useResults = create<Readonly<Record<string, UpdateResult | undefined>>>(() => ({}));
export const updateJobKey = (target: Target): string => `update ${targetKey(target)}`;

export const dismissResult = (target: Target): void =>
  useResults.setState({ [targetKey(target)]: undefined });

export function useUpdateResult(target: Target): UpdateResult | undefined {
  const key = targetKey(target);
  useWatchedJob(updateJobKey(target));
  useEffect(() => () => useResults.setState({ [key]: undefined }), [key]);
  return useResults((results) => results[key]);
}

export async function runUpdate(target: Target, command: UpdateCommand): Promise<void> {
  const job = { key: updateJobKey(target), label: `Updating ${target.collection}` };
  const outcome = await runBulkWrite(target, command, job);
  if (!outcome) return;
  const key = targetKey(target);
  if (isJobWatched(job.key)) useResults.setState({ [key]: { command, outcome } });
  else toastOutcome('Updated', target.collection, outcome);
  announceChange(target);
}

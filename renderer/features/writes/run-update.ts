import { useEffect } from 'react';
import { create } from 'zustand';
import type { Target, WriteOutcome } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { call, errorInfo } from '../../app/api';
import { runJob } from '../../app/jobs';
import { announceChange, targetKey } from '../../app/target';
import { confirmWrite } from './ConfirmWrite';
import { toastOutcome } from './outcome';

export interface UpdateResult {
  readonly command: UpdateCommand;
  readonly outcome: WriteOutcome;
  /** How many documents the confirmation named. */
  readonly expected: number;
}

/** By target, and only while a view shows them. Otherwise a result becomes a toast. */
const useResults = create<Readonly<Record<string, UpdateResult | undefined>>>(() => ({}));
const watched = new Set<string>();

export const updateJobKey = (target: Target): string => `update ${targetKey(target)}`;

export const dismissResult = (target: Target): void =>
  useResults.setState({ [targetKey(target)]: undefined });

export function useUpdateResult(target: Target): UpdateResult | undefined {
  const key = targetKey(target);
  useEffect(() => {
    watched.add(key);
    return () => {
      watched.delete(key);
      useResults.setState({ [key]: undefined });
    };
  }, [key]);
  return useResults((results) => results[key]);
}

export async function runUpdate(target: Target, command: UpdateCommand): Promise<void> {
  const write = await confirmWrite(target, command);
  if (!write) return;
  dismissResult(target);
  const { expected } = write;
  const job = {
    key: updateJobKey(target),
    label: `Updating ${target.collection}`,
    total: expected,
  };
  const outcome = await runJob(job, (watch) => call('writes/run', write, watch)).catch(
    (error: unknown): WriteOutcome => ({
      matched: 0,
      modified: 0,
      upserted: 0,
      failure: errorInfo(error),
    }),
  );
  const key = targetKey(target);
  if (watched.has(key)) useResults.setState({ [key]: { command, outcome, expected } });
  else toastOutcome('Updated', target, outcome);
  announceChange(target);
}

import { useEffect } from 'react';
import { create } from 'zustand';
import type { Progress, Target } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { showToast } from '../ui/overlays';
import type { Toast } from '../ui/toast-queue';
import { type CallOptions, errorInfo } from './api';
import { targetKey } from './target';

export interface JobSpec {
  /** Names the work, so that it runs only once at a time and any view can find it. */
  readonly key: string;
  readonly label: string;
  /** Shared by the jobs that one view lists. */
  readonly group?: string;
  readonly total?: number;
  /** The work is a single command that cannot be cancelled, so no Stop is offered. */
  readonly unstoppable?: boolean;
}

/** Work that goes on while the user looks at something else. Every running write is one. */
export interface Job extends JobSpec {
  readonly progress: Progress;
  readonly stopping: boolean;
  stop(): void;
}

export const useJobs = create<{ readonly jobs: readonly Job[] }>(() => ({ jobs: [] }));

export const useJob = (key: string): Job | undefined =>
  useJobs(({ jobs }) => jobs.find((job) => job.key === key));

export const useJobGroup = (group: string): Job[] =>
  useJobs().jobs.filter((job) => job.group === group);

export const isRunning = (key: string): boolean =>
  useJobs.getState().jobs.some((job) => job.key === key);

/** Shows the work in the status bar until it ends. Refuses work that is running already. */
export async function runJob<Result>(
  spec: JobSpec,
  work: (options: CallOptions) => Promise<Result>,
): Promise<Result> {
  const { key, label, total } = spec;
  if (isRunning(key))
    throw new DocentError('busy', `${label} is still under way, so nothing more was sent.`);
  const controller = new AbortController();
  const change = (part: Partial<Job>): void =>
    useJobs.setState(({ jobs }) => ({
      jobs: jobs.map((job) => (job.stop === stop ? { ...job, ...part } : job)),
    }));
  const stop = (): void => {
    controller.abort();
    change({ stopping: true });
  };
  const job = { ...spec, progress: { done: 0, total }, stopping: false, stop };
  useJobs.setState(({ jobs }) => ({ jobs: [...jobs, job] }));
  try {
    return await work({
      signal: controller.signal,
      onProgress: (progress) => change({ progress }),
    });
  } finally {
    useJobs.setState(({ jobs }) => ({ jobs: jobs.filter((other) => other.stop !== stop) }));
  }
}

/** A write of one command, such as a rename. Its label names it in the status bar. */
export const runCommandJob = <Result>(
  label: string,
  target: Target,
  send: () => Promise<Result>,
): Promise<Result> =>
  runJob({ key: `${label} ${targetKey(target)}`, label, unstoppable: true }, send);

/** Shows a failure as a toast. The user may have moved on, so `lead` names the work that failed. */
export function reportFailure(lead: string, error: unknown, action?: Toast['action']): void {
  const info = errorInfo(error);
  const tone = info.code === 'cancelled' ? 'info' : 'danger';
  showToast({ ...info, tone, message: `${lead}: ${info.message}`, action, endsWrite: true });
}

const watchedJobs = new Set<string>();

/** Declares that this component shows the outcome of a job, so that no toast has to. */
export function useWatchedJob(key: string): Job | undefined {
  useEffect(() => {
    watchedJobs.add(key);
    return () => void watchedJobs.delete(key);
  }, [key]);
  return useJob(key);
}

export const isJobWatched = (key: string): boolean => watchedJobs.has(key);

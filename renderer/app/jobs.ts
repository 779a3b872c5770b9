import { create } from 'zustand';
import type { Progress } from '../../core/contract';
import type { CallOptions } from './api';

/** Long work that goes on while the user looks at something else. */
export interface Job {
  /** Lets a view find the job that it started. */
  readonly key: string;
  readonly label: string;
  readonly progress: Progress;
  readonly stopping: boolean;
  stop(): void;
}

export const useJobs = create<{ readonly jobs: readonly Job[] }>(() => ({ jobs: [] }));

export const useJob = (key: string): Job | undefined =>
  useJobs(({ jobs }) => jobs.find((job) => job.key === key));

/** Shows the work in the status bar, with its progress and a Stop, until it ends. */
export async function runJob<Result>(
  { key, label, total }: Pick<Job, 'key' | 'label'> & Pick<Progress, 'total'>,
  work: (options: CallOptions) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const change = (part: Partial<Job>): void =>
    useJobs.setState(({ jobs }) => ({
      jobs: jobs.map((job) => (job.stop === stop ? { ...job, ...part } : job)),
    }));
  const stop = (): void => {
    controller.abort();
    change({ stopping: true });
  };
  const job = { key, label, progress: { done: 0, total }, stopping: false, stop };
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

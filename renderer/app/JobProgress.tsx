import type { ReactNode } from 'react';
import { Button } from '../ui/Button';
import { ProgressBar } from '../ui/Feedback';
import { formatCount } from '../ui/format';
import styles from './JobProgress.module.css';
import { type Job, useJobs } from './jobs';

export function JobProgress({ job }: { readonly job: Job }): ReactNode {
  const { label, progress, stopping, stop } = job;
  const { done = 0, total } = progress;
  return (
    <span className={`row caption ${styles.job}`}>
      <span className="truncate">
        {label}
        {total ? `, ${formatCount(done)} of ${formatCount(Math.max(done, total))}` : ''}
      </span>
      <ProgressBar label={label} done={done} total={total} />
      <Button small busy={stopping} onClick={stop}>
        Stop
      </Button>
    </span>
  );
}

export function RunningJobs(): ReactNode {
  return useJobs().jobs.map((job) => <JobProgress key={job.key} job={job} />);
}

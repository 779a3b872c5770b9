import type { ReactNode } from 'react';
import { type Job, useJobs } from '../state/jobs';
import { Button } from '../ui/Button';
import { ProgressBar } from '../ui/Feedback';
import { formatBytes, formatCount } from '../ui/format';
import styles from './JobProgress.module.css';

export function JobProgress({ job }: { readonly job: Job }): ReactNode {
  const { label, progress, stopping, unstoppable, stop } = job;
  const { done = 0, total, perSecond, unit, message } = progress;
  const format = unit === 'bytes' ? formatBytes : formatCount;
  return (
    <span className={`row caption ${styles.job}`}>
      <span className="truncate" title={message}>
        {label}
        {message && `, ${message}`}
        {(total || done > 0) && `, ${format(done)}`}
        {total ? ` of ${format(Math.max(done, total))}` : ''}
        {perSecond ? `, ${format(perSecond)}/s` : ''}
      </span>
      <ProgressBar label={label} done={done} total={total} />
      {!unstoppable && (
        <Button small busy={stopping} onClick={stop}>
          Stop
        </Button>
      )}
    </span>
  );
}

export function RunningJobs(): ReactNode {
  return useJobs().jobs.map((job) => <JobProgress key={job.key} job={job} />);
}

import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { Badge } from '../ui/Feedback';
import { formatDuration } from '../ui/format';

/** The part of the status bar that belongs to the section on screen. */
export const statusSlot = document.createElement('div');

export function StatusItems({ children }: { readonly children: ReactNode }): ReactNode {
  return createPortal(children, statusSlot);
}

interface RunTimeProps {
  readonly elapsedMs: number;
  readonly source: 'query' | 'pipeline';
  readonly isStale: boolean;
}

/** How long the rows took, or that their source has changed since. The smallest window has no room for both. */
export function RunTime({ elapsedMs, source, isStale }: RunTimeProps): ReactNode {
  return isStale ? (
    <Badge tone="warning">Results of the previous {source}</Badge>
  ) : (
    <span title="Time to the first rows">{formatDuration(elapsedMs)}</span>
  );
}

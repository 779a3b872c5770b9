import type { Progress } from '../../core/contract';

export interface JobContext {
  readonly signal: AbortSignal;
  progress(progress: Progress): void;
}

const INTERVAL_MS = 100;

/** Reports progress with its rate, ten times a second at most. */
export function progressMeter(
  { progress }: JobContext,
  fixed: Pick<Progress, 'message' | 'unit'> = {},
): (done: number, total?: number, message?: string) => void {
  const start = performance.now();
  let last = -INTERVAL_MS;
  return (done, total, message = fixed.message) => {
    const elapsed = performance.now() - start;
    if (elapsed - last < INTERVAL_MS) return;
    last = elapsed;
    progress({
      ...fixed,
      message,
      done,
      total,
      perSecond: (done * 1000) / Math.max(elapsed, INTERVAL_MS),
    });
  };
}

import { useEffect, useState, useSyncExternalStore } from 'react';
import type { ErrorInfo } from '../../core/contract';
import { errorInfo } from './api';

const RETRY_MS = 2000;
/** Asking again cannot help with these. */
const LASTING: readonly ErrorInfo['code'][] = [
  'not-allowed',
  'bad-filter',
  'no-change-streams',
  'cursor-closed',
  'is-a-view',
  'login-needed',
  'server-too-old',
];

function onVisibility(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}

export const isLasting = ({ code }: ErrorInfo): boolean => LASTING.includes(code);

/**
 * Runs `poll` again and again while the component and the window are in sight, and gives its latest
 * failure. Wrap `poll` in `useCallback`, and pass undefined to pause.
 */
export function usePolling(
  poll: ((signal: AbortSignal) => Promise<void>) | undefined,
  pauseMs: number,
): ErrorInfo | undefined {
  const [failure, setFailure] = useState<{ readonly poll: unknown; readonly error: ErrorInfo }>();
  const isHidden = useSyncExternalStore(onVisibility, () => document.hidden);
  useEffect(() => {
    if (!poll || isHidden) return;
    const controller = new AbortController();
    const { signal } = controller;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const turn = async (): Promise<void> => {
      const error = await poll(signal).then(() => undefined, errorInfo);
      if (signal.aborted) return;
      setFailure(error && { poll, error });
      if (!error || !isLasting(error)) timer = setTimeout(turn, error ? RETRY_MS : pauseMs);
    };
    void turn();
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [poll, pauseMs, isHidden]);
  return failure && failure.poll === poll ? failure.error : undefined;
}

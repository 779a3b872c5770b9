import { useEffect, useRef, useState } from 'react';
import type { Draft } from '../../../core/contract';
import { useSettings } from '../../state/settings';
import type { DraftAnalysis } from './analysis';
import type { AnalysisRequest } from './analysis.worker';

/**
 * Parses and compares in a worker, so that typing in a large document never waits. The answer may
 * be a keystroke behind; `current` says whether it is.
 */
export function useAnalysis({ text, original, inserted }: Draft): {
  analysis?: DraftAnalysis;
  current: boolean;
} {
  const display = useSettings();
  const [answer, setAnswer] = useState<{ analysis: DraftAnalysis; text: string }>();
  const ask = useRef<(request: AnalysisRequest) => void>(undefined);

  useEffect(() => {
    const worker = new Worker(new URL('./analysis.worker.ts', import.meta.url), { type: 'module' });
    let asked: AnalysisRequest | undefined;
    let waiting: AnalysisRequest | undefined;
    let unsent = original;
    // Only one request is in the worker at a time. Of those that arrive meanwhile, only the last is
    // sent.
    const next = (): void => {
      asked = waiting;
      waiting = undefined;
      // Send a copy, because posting a subarray would copy the whole page of rows behind it.
      if (asked) worker.postMessage({ ...asked, original: unsent?.slice() });
      unsent = undefined;
    };
    worker.addEventListener('message', ({ data }: MessageEvent<DraftAnalysis>) => {
      if (asked) setAnswer({ analysis: data, text: asked.text });
      next();
    });
    ask.current = (request) => {
      waiting = request;
      if (!asked) next();
    };
    return () => worker.terminate();
  }, [original]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new original means a new worker to ask
  useEffect(() => ask.current?.({ text, display, inserted }), [text, display, inserted, original]);
  return { analysis: answer?.analysis, current: answer?.text === text };
}

import { useEffect, useRef, useState } from 'react';
import type { Draft } from '../../../core/contract';
import { useSettings } from '../../state/settings';
import type { Analysis } from './analysis';
import type { AnalysisRequest } from './analysis.worker';

/**
 * Parses and compares in a worker, so that typing in a large document never waits. The answer may
 * be a keystroke behind; `current` says whether it is.
 */
export function useAnalysis({ text, original, inserted }: Draft): {
  analysis?: Analysis;
  current: boolean;
} {
  const display = useSettings();
  const [answer, setAnswer] = useState<{ analysis: Analysis; text: string }>();
  const ask = useRef<(request: AnalysisRequest) => void>(undefined);

  useEffect(() => {
    const worker = new Worker(new URL('./analysis.worker.ts', import.meta.url), { type: 'module' });
    let asked: AnalysisRequest | undefined;
    let waiting: AnalysisRequest | undefined;
    let unsent = original;
    // One question at a time. Of those that come meanwhile, only the last matters.
    const next = (): void => {
      [asked, waiting] = [waiting, undefined];
      // A copy, since a view would take its whole page of rows along.
      if (asked) worker.postMessage({ ...asked, original: unsent?.slice() });
      unsent = undefined;
    };
    worker.addEventListener('message', ({ data }: MessageEvent<Analysis>) => {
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

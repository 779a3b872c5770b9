import { useCallback, useEffect, useState } from 'react';
import type { CompareInput, Comparison, Progress } from '../../../../core/contract';
import { call, reportError } from '../../../state/api';
import { onDataChanged } from '../../../state/target';
import { type StoppableAction, useAction } from '../../../state/use-request';

export interface FinishedComparison extends Comparison {
  readonly input: CompareInput;
}

export interface ComparisonRun extends Omit<StoppableAction, 'start'> {
  readonly result: FinishedComparison | undefined;
  readonly progress: Progress;
  /** `prepare` can throw, as when the filter has a syntax error. */
  run(prepare: () => CompareInput): void;
  clear(): void;
}

const release = (comparison: string): void =>
  void call('compare/close', { comparison }).catch(reportError);

/** Its differences are kept on the disk only for as long as they are shown. */
export function useComparison(): ComparisonRun {
  const [result, setResult] = useState<FinishedComparison>();
  const [progress, setProgress] = useState<Progress>({});
  const { start, ...action } = useAction();
  useEffect(() => result && (() => release(result.id)), [result]);
  const run = useCallback(
    (prepare: () => CompareInput): void => {
      void start(async (signal) => {
        setResult(undefined);
        setProgress({});
        const input = prepare();
        const comparison = await call('compare/run', input, { signal, onProgress: setProgress });
        if (signal.aborted) release(comparison.id);
        else setResult({ ...comparison, input });
      });
    },
    [start],
  );
  // A sync, or its undo, makes the result out of date.
  useEffect(
    () =>
      result &&
      onDataChanged(({ connectionId, database }) => {
        const isChanged = [result.input.left, result.input.right].some(
          (side) =>
            side.connectionId === connectionId && side.database === (database ?? side.database),
        );
        if (isChanged) run(() => result.input);
      }),
    [result, run],
  );
  const clear = (): void => {
    action.stop();
    setResult(undefined);
  };
  return { ...action, result, progress, run, clear };
}

import { useCallback, useEffect, useRef, useState } from 'react';
import type { ErrorInfo } from '../../core/contract';
import { errorInfo } from './api';
import { reportFailure } from './jobs';

export interface StoppableAction {
  readonly busy: boolean;
  readonly error: ErrorInfo | undefined;
  /** Stops any earlier run. Never rejects: a failure becomes `error`. */
  start(work: (signal: AbortSignal) => Promise<unknown>): Promise<void>;
  /** Stops the run, and clears the error. */
  stop(): void;
}

/** Work that the user starts. It is stopped when the component goes away. */
export function useAction(): StoppableAction {
  const [state, setState] = useState<{ busy: boolean; error?: ErrorInfo }>({ busy: false });
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  const stop = useCallback((): void => {
    running.current?.abort();
    setState({ busy: false });
  }, []);
  const start = useCallback(
    async (work: (signal: AbortSignal) => Promise<unknown>): Promise<void> => {
      running.current?.abort();
      const controller = new AbortController();
      running.current = controller;
      setState({ busy: true });
      const error = await work(controller.signal).then(() => undefined, errorInfo);
      if (!controller.signal.aborted) setState({ busy: false, error });
    },
    [],
  );
  return { busy: state.busy, error: state.error, start, stop };
}

export interface Submission extends Pick<StoppableAction, 'busy' | 'error'> {
  /** `formClosed` is aborted once the form has gone. The work itself is not stopped by that. */
  submit(work: (formClosed: AbortSignal) => Promise<unknown>): void;
}

/**
 * A form's view of a write. The write goes on when the form is closed, and a failure then becomes
 * a toast that begins with `lead`.
 */
export function useSubmission(lead: string): Submission {
  const { start, busy, error } = useAction();
  const submit = (work: (formClosed: AbortSignal) => Promise<unknown>): void =>
    void start((formClosed) =>
      work(formClosed).catch((failure: unknown) => {
        if (!formClosed.aborted) throw failure;
        reportFailure(lead, failure);
      }),
    );
  return { busy, error, submit };
}

export interface LoadedValue<Value> extends Pick<StoppableAction, 'busy' | 'error' | 'stop'> {
  /** The last value that arrived. It stays while the next one loads. */
  readonly value: Value | undefined;
  reload(): void;
}

/** Data that a view needs. It loads again when `load` changes, so wrap that in `useCallback`. */
export function useLoaded<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  delayMs = 0,
): LoadedValue<Value> {
  const [value, setValue] = useState<Value>();
  const { busy, error, start, stop } = useAction();
  const reload = useCallback((): void => {
    void start(async (signal) => {
      if (delayMs > 0) await new Promise((resolve) => setTimeout(resolve, delayMs));
      signal.throwIfAborted();
      const loaded = await load(signal);
      if (!signal.aborted) setValue(() => loaded);
    });
  }, [start, load, delayMs]);
  useEffect(reload, [reload]);
  return { value, busy, error, stop, reload };
}

import { createTracer, type ErrorTrace } from '../../core/error-trace';

export type LogSource = 'main' | 'transfer' | 'window';
export type LogSink = (trace: ErrorTrace, source: LogSource) => void;

let sink: LogSink | undefined;
let trace = createTracer(() => undefined);

/** Each process says once where its failures go. Until then they go nowhere. */
export function openLog(next: LogSink | undefined): void {
  sink = next;
  trace = createTracer((entry) => next?.(entry, 'main'));
}

/** Takes a failure from another process, since only the main one writes the file. */
export const logTrace: LogSink = (entry, source) => sink?.(entry, source);

/**
 * For a failure that the work can go on without: `cursor.close().catch(logged('close the cursor'))`.
 * `what` is written to the log as it is, so it must be fixed text and never the user's.
 */
export const logged =
  (what: string) =>
  (error: unknown): undefined =>
    trace(what, error);

export function logUncaughtErrors(): void {
  process.on('uncaughtExceptionMonitor', logged('uncaught exception'));
  process.on('unhandledRejection', logged('unhandled rejection'));
}

/** Takes one line of the log. It is given what was being done, and the error that ended it. */
export type LogSink = (what: string, error: unknown) => void;

let sink: LogSink | undefined;

/** Each process says once where its failures go. Until then they go nowhere. */
export function openLog(next: LogSink | undefined): void {
  sink = next;
}

/**
 * For a failure that the work can go on without: `cursor.close().catch(logged('close the cursor'))`.
 * `what` is written to the log as it is, so it must be fixed text and never the user's.
 */
export function logged(what: string): (error: unknown) => undefined {
  return (error) => {
    sink?.(what, error);
    return undefined;
  };
}

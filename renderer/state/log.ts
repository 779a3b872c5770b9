import { createTracer } from '../../core/error-trace';
import { reportedElsewhere } from '../../core/errors';

/** No call has this id, so nothing can cancel the request. */
const LOG_REQUEST_ID = -1;

const trace = createTracer((entry) => {
  // If this fails, the main process is gone, and the log with it.
  window.docent.request(LOG_REQUEST_ID, 'log/record', entry).catch(reportedElsewhere);
});

/** For a failure that the window can go on without. `what` is fixed text, never the user's. */
export const logged =
  (what: string) =>
  (error: unknown): undefined =>
    trace(what, error);

export function logUncaughtErrors(): void {
  window.addEventListener('error', ({ error }) => error && trace('uncaught exception', error));
  window.addEventListener('unhandledrejection', ({ reason }) =>
    trace('unhandled rejection', reason),
  );
}

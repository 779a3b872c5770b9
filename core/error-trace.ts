import { isCancellation } from './errors';

/**
 * All that the log keeps of a failure. It has no message, because messages quote documents,
 * filters and addresses.
 */
export interface ErrorTrace {
  /** What Docent was doing: fixed words, or the name of a request. */
  readonly what: string;
  /** The class and the codes of the error, and then those of its causes. */
  readonly codes: readonly string[];
  /** Where in Docent's code it was thrown, innermost first. */
  readonly places: readonly string[];
}

export const TRACE_SHAPE = {
  what: /^[\w /'-]{1,80}$/,
  code: /^[\w-]{1,48}$/,
  place: /^([\w.$#<> ]{1,80} )?[\w.-]{1,80}:\d{1,9}:\d{1,9}$/,
  mostCodes: 16,
  mostPlaces: 8,
} as const;

const MOST_CAUSES = 3;
const REPEAT_PAUSE_MS = 10_000;
const FRAME = /^ {4}at (?:(.+?) \()?.*?([\w.-]+\.[cm]?[jt]sx?:\d+:\d+)\)?$/;

function listCodes(error: unknown, causesLeft: number): string[] {
  if (!(error instanceof Error)) return [typeof error];
  const { code, codeName, syscall } = error as Error & Record<string, unknown>;
  const own = [error.name, code, codeName, syscall]
    .flatMap((part) => (typeof part === 'string' || typeof part === 'number' ? String(part) : []))
    .filter((part) => TRACE_SHAPE.code.test(part));
  return error.cause && causesLeft > 0 ? [...own, ...listCodes(error.cause, causesLeft - 1)] : own;
}

function listPlaces(error: unknown): string[] {
  if (!(error instanceof Error)) return [];
  // A stack begins with the message, and a line of that may look like a frame.
  const { stack = '', message } = error;
  const messageAt = stack.indexOf(message);
  if (messageAt < 0) return [];
  return stack
    .slice(messageAt + message.length)
    .split('\n')
    .flatMap((line) => {
      const [, name, position] = FRAME.exec(line) ?? [];
      const spellings = position ? [name && `${name} ${position}`, position] : [];
      return spellings.find((place) => place && TRACE_SHAPE.place.test(place)) ?? [];
    });
}

/**
 * Creates the function that traces a failure and hands it to `write`. It skips cancellations and
 * errors that it has seen before. It also skips repeats of a recent failure, so that many rejected
 * rows do not flood the log.
 */
export function createTracer(
  write: (trace: ErrorTrace) => void,
): (what: string, error: unknown) => undefined {
  const seen = new WeakSet<object>();
  const recent = new Set<string>();
  let recentSince = 0;
  return (what, error) => {
    if (isCancellation(error)) return;
    if (error instanceof Error) {
      if (seen.has(error)) return;
      seen.add(error);
    }
    const trace = {
      what: what.replace(/[^\w /'-]/g, '').slice(0, 80) || 'unnamed',
      codes: listCodes(error, MOST_CAUSES).slice(0, TRACE_SHAPE.mostCodes),
      places: listPlaces(error).slice(0, TRACE_SHAPE.mostPlaces),
    };
    if (Date.now() - recentSince > REPEAT_PAUSE_MS) {
      recent.clear();
      recentSince = Date.now();
    }
    const key = JSON.stringify(trace);
    if (recent.has(key)) return;
    recent.add(key);
    write(trace);
  };
}

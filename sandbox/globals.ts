import { Buffer } from 'buffer';

const KEPT = new Set(
  `globalThis Infinity NaN undefined eval isFinite isNaN parseFloat parseInt decodeURI
  decodeURIComponent encodeURI encodeURIComponent escape unescape Object Function Boolean Symbol
  Number BigInt Math Date String RegExp Array Map Set WeakMap WeakSet WeakRef FinalizationRegistry
  Iterator Promise Proxy Reflect JSON Intl Temporal ArrayBuffer DataView Error AggregateError EvalError
  RangeError ReferenceError SyntaxError TypeError URIError Int8Array Uint8Array Uint8ClampedArray
  Int16Array Uint16Array Int32Array Uint32Array BigInt64Array BigUint64Array Float32Array
  Float64Array console crypto performance atob btoa structuredClone queueMicrotask TextEncoder
  TextDecoder URL URLSearchParams AbortController AbortSignal constructor`.split(/\s+/),
);

/** A worker has these on its prototypes, and they would be lost with the rest. */
const MOVED = ['crypto', 'performance', 'atob', 'btoa', 'structuredClone', 'queueMicrotask'];

type TimerStart = (run: (...values: unknown[]) => void, ...rest: unknown[]) => unknown;

/**
 * Leaves only the language and a few harmless helpers. The sandbox's policy is what blocks the
 * network. This also frees names such as `location` and `name` for a script's own variables.
 * Gives the function that cancels the script's timers.
 */
export function prepareGlobals(): () => void {
  const scope: Record<string, unknown> = globalThis;
  const clear = clearTimeout.bind(globalThis) as (timer: unknown) => void;
  const timers = new Set<unknown>();
  const tracked =
    (start: unknown): TimerStart =>
    (...values) => {
      const timer = (start as TimerStart).apply(globalThis, values);
      timers.add(timer);
      return timer;
    };
  const added = {
    ...Object.fromEntries(MOVED.map((name) => [name, scope[name]])),
    setTimeout: tracked(setTimeout),
    setInterval: tracked(setInterval),
    clearTimeout: clear,
    clearInterval: clear,
    Buffer,
    global: globalThis,
  };
  for (let holder = scope; holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      if (!KEPT.has(name) || MOVED.includes(name)) Reflect.deleteProperty(holder, name);
    }
  }
  Object.assign(scope, added);
  return () => {
    for (const timer of timers) clear(timer);
    timers.clear();
  };
}

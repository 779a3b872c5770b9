import { spellInvalidBytes } from '../../core/bson';
import type {
  Bridge,
  ErrorInfo,
  Events,
  Progress,
  RequestInput,
  RequestName,
  RequestOutput,
} from '../../core/contract';
import { DescribedError, DocentError, errorMessage, isCancellation } from '../../core/errors';
import { showToast } from '../ui/overlays';
import { logged } from './log';

declare global {
  interface Window {
    readonly docent: Bridge;
  }
}

export interface CallOptions {
  /**
   * Aborting also ends the work on the server. The main process then resolves or rejects the call.
   */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

class RequestError extends Error {
  readonly code: string;

  constructor(readonly info: ErrorInfo) {
    super(info.message);
    this.code = info.code;
  }
}

const progressListeners = new Map<number, CallOptions['onProgress']>();
const eventListeners = new Set<{ name: string; listener: (payload: never) => void }>();
let lastId = 0;

window.docent.onProgress((id, progress) => progressListeners.get(id)?.(progress));
window.docent.onEvent((name, payload) => {
  for (const entry of eventListeners) if (entry.name === name) entry.listener(payload as never);
});

export async function call<Name extends RequestName>(
  name: Name,
  input: RequestInput<Name>,
  { signal, onProgress }: CallOptions = {},
): Promise<RequestOutput<Name>> {
  signal?.throwIfAborted();
  const id = ++lastId;
  const cancel = (): void => window.docent.cancel(id);
  signal?.addEventListener('abort', cancel);
  progressListeners.set(id, onProgress);
  try {
    const reply = await window.docent.request(id, name, input);
    if (!reply.ok) throw new RequestError(reply.error);
    return reply.value as RequestOutput<Name>;
  } finally {
    signal?.removeEventListener('abort', cancel);
    progressListeners.delete(id);
  }
}

/** Returns the function that stops listening. */
export function onEvent<Name extends keyof Events>(
  name: Name,
  listener: (payload: Events[Name]) => void,
): () => void {
  const entry = { name, listener };
  eventListeners.add(entry);
  return () => eventListeners.delete(entry);
}

export function errorInfo(error: unknown): ErrorInfo {
  if (error instanceof RequestError || error instanceof DescribedError) return error.info;
  if (error instanceof DocentError)
    return { code: error.code, message: error.message, hint: error.hint, ...error.remedy };
  if (isCancellation(error)) return { code: 'cancelled', message: 'Stopped.' };
  logged('work in the window')(error);
  return { code: 'unexpected', message: errorMessage(error) };
}

/** Shows a toast, for a failure that no view displays. */
export function reportError(error: unknown): void {
  const { code, message, hint, details } = errorInfo(error);
  if (code !== 'cancelled') showToast({ tone: 'danger', message, hint, details });
}

export function copyText(text: string, what: string): void {
  call('clipboard/write', { text: spellInvalidBytes(text) }).then(
    () => showToast({ tone: 'success', message: `Copied ${what}.` }),
    reportError,
  );
}

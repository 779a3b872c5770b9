import { reportError } from './api';
import { logged } from './log';

const SAVE_DELAY_MS = 300;
const RETRY_MS = 2000;

const waiting = new Map<string, () => Promise<unknown>>();
const underWay = new Set<Promise<unknown>>();
let timer: ReturnType<typeof setTimeout> | undefined;
let retry: ReturnType<typeof setTimeout> | undefined;

/** Stores something shortly. Of several saves under one key, only the last runs. */
export function saveSoon(key: string, save: () => Promise<unknown>): void {
  waiting.set(key, save);
  timer ??= setTimeout(() => saveNow().catch(reportError), SAVE_DELAY_MS);
}

/**
 * Retries without a toast, because the user has seen the failure once. A full disk may get room
 * again.
 */
function retrySoon(): void {
  clearTimeout(retry);
  retry = setTimeout(() => saveNow().catch(logged('store drafts and tabs again')), RETRY_MS);
}

/** Resolves once everything is on disk. What fails stays waiting for the next try. */
export async function saveNow(): Promise<void> {
  clearTimeout(timer);
  timer = undefined;
  for (const [key, save] of waiting) {
    const saving: Promise<unknown> = save()
      .catch((error: unknown) => {
        if (!waiting.has(key)) waiting.set(key, save);
        retrySoon();
        throw error;
      })
      .finally(() => underWay.delete(saving));
    underWay.add(saving);
  }
  waiting.clear();
  await Promise.all(underWay);
}

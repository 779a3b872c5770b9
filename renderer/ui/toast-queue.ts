/** Decides which notifications are kept, which are shown, and for how long. */
import type { Tone } from './Feedback';

export interface Toast {
  readonly tone: Tone;
  readonly message: string;
  readonly hint?: string;
  /** Longer text that is shown when the user clicks Details. */
  readonly details?: string;
  /** The toast reports the end of a write, so it stays until the user has seen it. */
  readonly endsWrite?: boolean;
  readonly action?: { readonly label: string; run(): void };
}

export interface QueuedToast extends Toast {
  readonly id: number;
  readonly isSeen: boolean;
}

const TOAST_MS = 5000;
const TOAST_WITH_ACTION_MS = 12_000;
const TOASTS_SHOWN = 3;

const isProblem = ({ tone }: Toast): boolean => tone === 'danger' || tone === 'warning';

/** Undefined for errors and warnings, which stay until they are dismissed. */
export function toastLifetime(toast: Toast): number | undefined {
  if (isProblem(toast)) return undefined;
  return toast.action ? TOAST_WITH_ACTION_MS : TOAST_MS;
}

/** The others wait until one of these has gone. */
export const shownToasts = (toasts: readonly QueuedToast[]): QueuedToast[] =>
  toasts.slice(-TOASTS_SHOWN);

function replaces(fresh: Toast, old: QueuedToast): boolean {
  if (old.endsWrite && !old.isSeen) return false;
  if (isProblem(old)) return old.message === fresh.message;
  // Two buttons of the same name would be easy to confuse.
  return !old.action || fresh.endsWrite === true || old.action.label === fresh.action?.label;
}

export function addToast(toasts: readonly QueuedToast[], fresh: QueuedToast): QueuedToast[] {
  const all = [...toasts.filter((old) => !replaces(fresh, old)), fresh];
  const shown = shownToasts(all);
  return all.filter((toast) => shown.includes(toast) || !toast.isSeen);
}

import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import { addToast, type QueuedToast, shownToasts, type Toast, toastLifetime } from './toast-queue';

export type { Toast };

export interface MenuItem {
  readonly label: string;
  readonly icon?: LucideIcon;
  /** Shown at the right: an accelerator or an operator's name. */
  readonly keys?: string;
  readonly danger?: boolean;
  readonly disabled?: boolean;
  readonly checked?: boolean;
  readonly items?: readonly MenuEntry[];
  run?(): void;
}

/** `false` and `undefined` are left out, so that entries can be conditional. */
export type MenuEntry = MenuItem | 'separator' | false | undefined;

export interface OpenMenu {
  readonly x: number;
  readonly y: number;
  readonly isAtPointer: boolean;
  readonly entries: readonly MenuEntry[];
  readonly returnFocus: Element | null;
}

interface Overlays {
  readonly menu?: OpenMenu;
  readonly dialogs: readonly { readonly id: number; readonly content: ReactNode }[];
  readonly toasts: readonly QueuedToast[];
}

export const useOverlays = create<Overlays>(() => ({ dialogs: [], toasts: [] }));

let lastId = 0;

/** Opens below an element, or at a pointer. One host draws all menus, so rows carry none. */
export function openMenu(
  at: Element | { readonly clientX: number; readonly clientY: number },
  entries: readonly MenuEntry[],
): void {
  const box =
    at instanceof Element ? at.getBoundingClientRect() : new DOMRect(at.clientX, at.clientY);
  const menu = {
    x: box.left,
    y: box.bottom,
    isAtPointer: !(at instanceof Element),
    entries,
    returnFocus: document.activeElement,
  };
  useOverlays.setState({ menu });
}

/** `render` returns a `Dialog`. The promise gives what it passed to `close`. */
export function openDialog<Result = undefined>(
  render: (close: (result?: Result) => void) => ReactNode,
): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const id = ++lastId;
    const close = (result?: Result): void => {
      useOverlays.setState(({ dialogs }) => ({ dialogs: dialogs.filter((d) => d.id !== id) }));
      resolve(result);
    };
    const dialog = { id, content: render(close) };
    useOverlays.setState(({ dialogs }) => ({ dialogs: [...dialogs, dialog] }));
  });
}

const awaitedDialogs = new Set<Promise<unknown>>();

/** For work that asks the server before it opens its dialog. A click shows that the user has moved on. */
export function awaitDialog<Result>(work: Promise<Result>): Promise<Result> {
  const forget = (): void => {
    awaitedDialogs.delete(work);
    window.removeEventListener('pointerdown', forget, true);
  };
  awaitedDialogs.add(work);
  window.addEventListener('pointerdown', forget, true);
  return work.finally(forget);
}

export const isDialogAwaited = (): boolean => awaitedDialogs.size > 0;

function dismissInTime(toast: QueuedToast): void {
  const lifetime = toastLifetime(toast);
  if (lifetime) setTimeout(() => dismissToast(toast.id), lifetime);
}

/**
 * A write can end while the user is away, so its toast starts to time out only once it has been
 * seen.
 */
export function showToast(toast: Toast): void {
  const queued = { ...toast, id: ++lastId, isSeen: false };
  useOverlays.setState(({ toasts }) => ({ toasts: addToast(toasts, queued) }));
  if (!toast.endsWrite) dismissInTime(queued);
}

/** A click or a key shows that the user is at the window. */
export function markToastsSeen(): void {
  const { toasts } = useOverlays.getState();
  const unseen = shownToasts(toasts).filter(({ isSeen }) => !isSeen);
  if (unseen.length === 0) return;
  useOverlays.setState({
    toasts: toasts.map((toast) => (unseen.includes(toast) ? { ...toast, isSeen: true } : toast)),
  });
  for (const toast of unseen) if (toast.endsWrite) dismissInTime(toast);
}

/**
 * For a write that reports its end without a toast. An earlier "Saved." and its Undo button would
 * seem to belong to that write.
 */
export function dismissEarlierSuccesses(): void {
  for (const { id, tone, endsWrite, isSeen } of useOverlays.getState().toasts) {
    if (tone === 'success' && endsWrite && isSeen) dismissToast(id);
  }
}

export function dismissToast(id: number): void {
  useOverlays.setState(({ toasts }) => ({ toasts: toasts.filter((toast) => toast.id !== id) }));
}

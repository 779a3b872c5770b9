import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { Tone } from './Feedback';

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
  readonly entries: readonly MenuEntry[];
  readonly returnFocus: Element | null;
}

export interface Toast {
  readonly tone: Tone;
  readonly message: string;
  readonly hint?: string;
  /** The long form, behind a click. */
  readonly details?: string;
  readonly action?: { readonly label: string; run(): void };
}

interface Overlays {
  readonly menu?: OpenMenu;
  readonly dialogs: readonly { readonly id: number; readonly content: ReactNode }[];
  readonly toasts: readonly (Toast & { readonly id: number })[];
}

const TOAST_MS = 5000;
const TOAST_WITH_ACTION_MS = 12_000;
const TOASTS_SHOWN = 3;

export const useOverlays = create<Overlays>(() => ({ dialogs: [], toasts: [] }));

let lastId = 0;

/** Opens below an element, or at a pointer. One host draws all menus, so rows carry none. */
export function openMenu(
  at: Element | { readonly clientX: number; readonly clientY: number },
  entries: readonly MenuEntry[],
): void {
  const box =
    at instanceof Element ? at.getBoundingClientRect() : new DOMRect(at.clientX, at.clientY);
  const menu = { x: box.left, y: box.bottom, entries, returnFocus: document.activeElement };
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

/** Errors and warnings stay until they are dismissed. Other toasts replace each other. */
export function showToast(toast: Toast): void {
  const id = ++lastId;
  const lasts = ({ tone }: Toast): boolean => tone === 'danger' || tone === 'warning';
  useOverlays.setState(({ toasts }) => {
    const kept = toasts.filter((other) => lasts(other) && other.message !== toast.message);
    return { toasts: [...kept, { ...toast, id }].slice(-TOASTS_SHOWN) };
  });
  if (lasts(toast)) return;
  setTimeout(() => dismissToast(id), toast.action ? TOAST_WITH_ACTION_MS : TOAST_MS);
}

export function dismissToast(id: number): void {
  useOverlays.setState(({ toasts }) => ({ toasts: toasts.filter((toast) => toast.id !== id) }));
}

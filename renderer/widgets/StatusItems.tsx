import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';

/** The part of the status bar that belongs to the section on screen. */
export const statusSlot = document.createElement('div');

export function StatusItems({ children }: { readonly children: ReactNode }): ReactNode {
  return createPortal(children, statusSlot);
}

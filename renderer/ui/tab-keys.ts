import type { KeyboardEvent } from 'react';

const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

/** The arrow keys of a tab list. */
export function moveAmongTabs({ key, currentTarget }: KeyboardEvent<HTMLElement>): void {
  const step = STEPS[key];
  if (!step) return;
  const tabs = [...currentTarget.querySelectorAll<HTMLElement>('[role="tab"]')];
  const next = tabs.at((tabs.findIndex((tab) => tab.ariaSelected === 'true') + step) % tabs.length);
  next?.focus();
  next?.click();
}

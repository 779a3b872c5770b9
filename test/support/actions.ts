import { expect } from '@playwright/test';
import type { User } from './user';

/**
 * Fails if a job takes more actions than its budget. It counts the events that reach the window: a
 * click, a double-click, a drag, a key or a shortcut is one action, and so is a run of typed text.
 */
export async function withinActions({ page }: User, budget: number, job: () => Promise<unknown>) {
  const counter = await page.evaluateHandle(() => {
    const state = { count: 0, isTyping: false, stop: new AbortController() };
    const options = { capture: true, signal: state.stop.signal };
    const onMouseDown = ({ detail }: MouseEvent) => {
      if (detail <= 1) state.count++;
      state.isTyping = false;
    };
    const onKeyDown = ({ key, ctrlKey, metaKey, altKey }: KeyboardEvent) => {
      if (['Control', 'Meta', 'Shift', 'Alt'].includes(key)) return;
      const isText = key.length === 1 && !ctrlKey && !metaKey && !altKey;
      if (!(isText && state.isTyping)) state.count++;
      state.isTyping = isText;
    };
    window.addEventListener('mousedown', onMouseDown, options);
    window.addEventListener('keydown', onKeyDown, options);
    return state;
  });
  await job();
  const count = await counter.evaluate((state) => {
    state.stop.abort();
    return state.count;
  });
  expect(count, 'actions').toBeGreaterThan(0);
  expect(count, 'actions').toBeLessThanOrEqual(budget);
}

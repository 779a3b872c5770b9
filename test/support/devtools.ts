import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from '@playwright/test';

export const devToolsFlags = (profile: string) => [
  '--disable-gpu',
  '--remote-debugging-port=0',
  `--user-data-dir=${profile}`,
];

export const portFileIn = (profile: string) => join(profile, 'DevToolsActivePort');

/** Reaches the page of an app that was started with those flags. It works where the inspector's fuse is off. */
export async function attachTo(profile: string) {
  const [port] = readFileSync(portFileIn(profile), 'utf8').split('\n');
  const browser = await chromium.connectOverCDP(`http://127.0.0.1:${port}`);
  const [context] = browser.contexts();
  return { browser, page: context.pages()[0] ?? (await context.waitForEvent('page')) };
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { _electron, type ElectronApplication, type Page } from '@playwright/test';
import { ensureElectron } from '../../build/launcher/ensure-electron';
import { electronArguments, electronEnvironment } from '../../build/launcher/find-electron';

export interface LaunchedApp {
  app: ElectronApplication;
  page: Page;
  /** Outlives `close`, so that a second launch can use it. Deleted when the test process ends. */
  userDataDir: string;
  /** Quits the app. Fails, after killing it, if it will not quit. */
  close(): Promise<void>;
}

const ROOT = resolve(__dirname, '..', '..');
const QUIT_TIMEOUT_MS = 20_000;
const temporaryFolders: string[] = [];

process.once('exit', () => {
  for (const folder of temporaryFolders) {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
});

/** Starts the built app in the real Electron and waits for its window. */
export async function launchApp(
  options: { args?: string[]; userDataDir?: string; env?: Record<string, string> } = {},
): Promise<LaunchedApp> {
  const userDataDir = options.userDataDir ?? mkdtempSync(join(tmpdir(), 'docent-app-'));
  if (!options.userDataDir) temporaryFolders.push(userDataDir);
  const app = await _electron.launch({
    executablePath: await ensureElectron(),
    args: electronArguments(ROOT, [
      '--disable-gpu',
      `--user-data-dir=${userDataDir}`,
      ...(options.args ?? []),
    ]),
    // Otherwise Playwright turns the sandbox off for everyone, not just for root.
    chromiumSandbox: true,
    env: { ...electronEnvironment(), ...options.env } as Record<string, string>,
  });
  const child = app.process();
  const close = async () => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    const stuck = delay(QUIT_TIMEOUT_MS, 'stuck', { ref: false });
    // A test can end a moment before its last write is reported, and the app then asks first.
    const quit = app
      .windows()[0]
      ?.getByRole('dialog', { name: 'Quit Docent?' })
      .getByRole('button', { name: /^Quit/ });
    // Without the question, this fails when the window closes.
    quit?.dispatchEvent('click', {}, { timeout: QUIT_TIMEOUT_MS }).catch(() => undefined);
    if ((await Promise.race([app.close(), stuck])) !== 'stuck') return;
    child.kill('SIGKILL');
    throw new Error('The app did not quit, and was killed.');
  };
  // A call into the main process can get lost while that still loads the driver, so this waits it out.
  const ready = async () => {
    const window = await app.firstWindow();
    await window.locator('#root > *').first().waitFor({ state: 'attached' });
    return window;
  };
  const page = await ready().catch((error) => {
    child.kill('SIGKILL');
    throw error;
  });
  return { app, page, userDataDir, close };
}

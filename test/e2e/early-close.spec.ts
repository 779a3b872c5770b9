import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { _electron, expect, test } from '@playwright/test';
import { ensureElectron } from '../../build/launcher/ensure-electron';
import { electronArguments, electronEnvironment } from '../../build/launcher/find-electron';

test('a window that is closed during the start ends the app, with no error', async () => {
  test.skip(process.platform === 'win32', 'A named pipe holds the start back.');
  const folder = test.info().outputPath('data');
  mkdirSync(folder, { recursive: true });
  const settings = join(folder, 'settings.json');
  execFileSync('mkfifo', [settings]);
  const app = await _electron.launch({
    executablePath: await ensureElectron(),
    args: electronArguments(resolve('.'), ['--disable-gpu', `--user-data-dir=${folder}`]),
    env: electronEnvironment() as Record<string, string>,
  });
  const ended = once(app.process(), 'exit');
  const page = await app.firstWindow();
  // This returns once the main process waits for the settings.
  const pipe = await open(settings, 'w');
  const closed = page.waitForEvent('close');
  await page.evaluate(() => window.close());
  await closed;
  await pipe.writeFile(JSON.stringify({ formatVersion: 1, data: {} }));
  await pipe.close();
  expect((await ended)[0]).toBe(0);
  expect(existsSync(join(folder, 'log', 'docent.log'))).toBe(false);
});

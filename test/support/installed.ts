import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Browser, expect } from '@playwright/test';
import { openBuilder, previewOf } from './builder';
import { attachTo, devToolsFlags, portFileIn } from './devtools';
import { User } from './user';

export const ROOT = resolve(__dirname, '..', '..');

/** As from a plain terminal, not from inside an npm script. */
export const TERMINAL_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_local_prefix)/.test(name),
  ),
);

/** The files as they are now, so that uncommitted changes are tested too. */
export function copyCheckout(repository: string) {
  const files = execFileSync(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    { cwd: ROOT, encoding: 'utf8' },
  ).split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
}

/** Starts Docent by a command, and browses, filters, edits, saves and undoes. Gives what `inspect` does. */
export async function runMainJob<T>(
  [program, ...args]: string[],
  profile: string,
  inspect?: (browser: Browser) => Promise<T>,
) {
  // In a group of its own, since npm does not pass a signal on through its shell.
  const child = spawn(program, [...args, ...devToolsFlags(profile)], {
    cwd: profile,
    env: TERMINAL_ENV,
    stdio: 'ignore',
    detached: true,
  });
  const ended = once(child, 'exit');
  try {
    await expect.poll(() => existsSync(portFileIn(profile)), { timeout: 120_000 }).toBe(true);
    const { browser, page } = await attachTo(profile);
    page.setDefaultTimeout(20_000);
    const user = new User({ page });
    await user.button(/^Open the sample database/).click();
    await expect(user.grid).toBeVisible();
    await (await openBuilder(user)).condition('home.city', 'is', 'Lisbon');
    await expect(previewOf(user)).toContainText('"home.city": "Lisbon"');
    await user.button('Find').click();
    await expect(await user.cell(0, 'home')).toContainText('Lisbon');
    await user.editDocument();
    await page.keyboard.press('Control+Home');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('End');
    await page.keyboard.insertText(' installed: 1,');
    await user.save();
    await user.find('{ installed: 1 }');
    await expect(user.status.getByText('1 document', { exact: true })).toBeVisible();
    await user.button('Undo', user.notifications).click();
    await expect(await user.cell(0, 'installed')).toHaveAccessibleName('missing');
    await page.keyboard.press('Control+J');
    await expect(user.textbox('Script editor')).toBeFocused();
    await page.keyboard.insertText('6 * 7');
    await user.button('Run script').click();
    await expect(page.getByRole('region', { name: 'Script output' }).getByRole('log')).toHaveText(
      '42',
    );
    return await inspect?.(browser);
  } finally {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    await ended;
  }
}

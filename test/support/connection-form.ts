import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { answerFileDialogs } from './file-dialogs';
import type { User } from './user';

/** Opens New connection with this string and name, and turns to a page. */
export async function openConnectionForm(user: User, uri: string, name: string, page: string) {
  await user.button('New connection').click();
  const dialog = user.page.getByRole('dialog', { name: 'New connection' });
  const field = (label: string) => dialog.getByLabel(label, { exact: true });
  await user.textbox('Connection string').fill(uri);
  await field('Name').fill(name);
  await dialog.getByRole('tab', { name: page }).click();
  return { dialog, field, press: (label: string) => user.button(label, dialog).click() };
}

/** Opens shop.parts and exports it, which the utility process does with a client of its own. */
export async function expectExportOfParts(user: User, connection: string) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-export-'));
  const path = join(folder, 'parts.json');
  await expect(user.treeItem(connection)).toBeVisible();
  await user.treeItem('shop').click();
  await user.treeItem('parts').click({ button: 'right' });
  await user.choose(/^Export/);
  await answerFileDialogs(user.launched.app, path);
  await user.button(/^Export/, user.dialog).click();
  await expect(() => expect(readFileSync(path, 'utf8')).toContain('bolt')).toPass({
    timeout: 30_000,
  });
  rmSync(folder, { recursive: true });
}

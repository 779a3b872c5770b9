import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();
const ROWS = [1, 2, 3].map((_id) => ({ _id, name: `name ${_id}` }));
const [CONTROL, META] = [2, 4];

/** The event that a keyboard with another layout sends. */
async function pressWithCommand(key: string, code: string, windowsVirtualKeyCode = 0) {
  const { page } = bench.user;
  const session = await page.context().newCDPSession(page);
  const modifiers = process.platform === 'darwin' ? META : CONTROL;
  for (const type of ['rawKeyDown', 'keyUp'] as const) {
    await session.send('Input.dispatchKeyEvent', {
      type,
      key,
      code,
      modifiers,
      windowsVirtualKeyCode,
    });
  }
}

test('shortcuts go by position on other alphabets, and by letter on Latin layouts (imitation)', async () => {
  const user = await bench.open('layouts', ...ROWS);
  for (const [key, code, keyCode, title] of [
    ['л', 'KeyK', 0, 'Commands'],
    ['κ', 'KeyK', 75, 'Commands'],
    ['б', 'Comma', 0, 'Time zone'],
    // Dvorak
    ['k', 'KeyV', 75, 'Commands'],
    [',', 'KeyW', 188, 'Time zone'],
  ] as const) {
    await pressWithCommand(key, code, keyCode);
    await expect(user.dialog).toContainText(title);
    await user.page.keyboard.press('Escape');
    await expect(user.dialog).toBeHidden();
  }
  await (await user.cell(1, 'name')).click();
  await pressWithCommand('с', 'KeyC');
  await expect.poll(() => user.clipboard()).toBe('name 2');
  await pressWithCommand('ф', 'KeyA');
  await expect(user.grid.getByRole('row', { selected: true })).toHaveCount(3);
  // French
  await pressWithCommand('é', 'Digit2');
  await expect(user.grid).toBeHidden();
  await pressWithCommand('&', 'Digit1');
  await expect(user.grid).toBeVisible();
  // Hebrew
  await pressWithCommand("'", 'KeyW', 87);
  await expect(user.page.getByRole('tab', { name: 'layouts' })).toBeHidden();
});

test('Copy and Select All of the Edit menu act on rows, and on text in an input', async () => {
  const user = await bench.open('menu', ...ROWS);
  // What a menu item with that role does.
  const choose = (role: 'copy' | 'selectAll') =>
    user.launched.app.evaluate(
      ({ BrowserWindow }, name) => BrowserWindow.getAllWindows()[0].webContents[name](),
      role,
    );
  await (await user.cell(2, 'name')).click();
  await choose('copy');
  await expect.poll(() => user.clipboard()).toBe('name 3');
  await choose('selectAll');
  await expect(user.grid.getByRole('row', { selected: true })).toHaveCount(3);
  await user.textbox('Filter').fill('{ _id: 1 }');
  await choose('selectAll');
  await choose('copy');
  await expect.poll(() => user.clipboard()).toBe('{ _id: 1 }');
});

test('a file dialog opens in the last folder, also after a restart', async () => {
  const folder = bench.user.launched.userDataDir;
  const offeredPath = async () => {
    const { app, page } = bench.user.launched;
    await app.evaluate(
      ({ dialog }, filePath) => {
        dialog.showSaveDialog = async (_parent, { defaultPath }) => {
          globalThis.offered = defaultPath;
          return { canceled: false, filePath };
        };
      },
      join(folder, 'out.json'),
    );
    await page.keyboard.press('ControlOrMeta+Shift+S');
    await bench.user.button(/^Export/, bench.user.dialog).click();
    await expect(bench.user.notifications).toContainText('Exported');
    return app.evaluate(() => globalThis.offered);
  };
  await bench.open('folders', ...ROWS);
  const name = await offeredPath();
  expect(name).toMatch(/^folders\.\w+$/);
  await expect((await bench.restart()).grid).toBeVisible();
  expect(await offeredPath()).toBe(join(folder, name));
});

test('on a Mac, Ctrl-click is a right-click, and the sheet has its keys (imitation)', async () => {
  const { page } = await bench.open('mac', ...ROWS);
  await page.addInitScript(() =>
    Object.defineProperty(navigator, 'userAgent', { value: 'Macintosh' }),
  );
  await expect
    .poll(
      async () =>
        (
          await page.evaluate(() => window.docent.request(1e6, 'app/start', undefined))
        ).value.workspace.tabs.at(-1).target.collection,
    )
    .toBe('mac');
  await page.reload();
  const { user } = bench;
  await expect(user.grid).toBeVisible();
  const expectMenu = async (item: string) => {
    const cell = await user.cell(1, 'name');
    // macOS sends the primary button with Ctrl, and then asks for the menu.
    await cell.dispatchEvent('pointerdown', { button: 0, ctrlKey: true });
    await cell.dispatchEvent('contextmenu', { button: 0, ctrlKey: true, bubbles: true });
    await expect(page.getByRole('menuitem', { name: item })).toContainText('⌘⌫');
    await page.keyboard.press('Escape');
  };
  await (await user.cell(0, 'name')).click();
  await expectMenu('Delete document…');
  await (await user.cell(2, 'name')).click({ modifiers: ['Meta'] });
  await expectMenu('Delete 2 documents…');

  await page.keyboard.press('F1');
  for (const keys of ['Export⇧⌘S', 'Previous tab⌃⇧⇥', 'leave the editor⌃⇧M', 'selected rows⌘⌫']) {
    await expect(user.dialog).toContainText(keys);
  }
  await expect(user.dialog).not.toContainText('Ctrl');
});

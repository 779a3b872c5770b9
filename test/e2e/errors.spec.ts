import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@playwright/test';
import { logFilePath } from '../../electron/storage/log-file';
import { expectAccessible } from '../support/accessible';
import { launchApp } from '../support/app';
import { filesWithMarker, MARKER } from '../support/connections';
import { answerFileDialogs } from '../support/file-dialogs';
import { User } from '../support/user';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench({ auth: true });

async function withApp(args: string[], work: (user: User) => Promise<void>) {
  const launched = await launchApp({ args });
  await work(new User(launched)).finally(launched.close);
}

function logEntries({ launched }: User) {
  const path = logFilePath(launched.userDataDir);
  const lines = existsSync(path) ? readFileSync(path, 'utf8').trimEnd().split('\n').slice(1) : [];
  return lines
    .map((line) => JSON.parse(line))
    .map(({ source, what, codes }) => `${source}: ${what}: ${codes}`);
}

test('a user who may only read deletes a row, and is told of the missing right in one sentence', async () => {
  const fields = Array.from({ length: 200 }, (_, index) => [`field${index}`, MARKER]);
  await bench.collection('kept').insertOne({ _id: 1, ...Object.fromEntries(fields) });
  await bench.client
    .db('admin')
    .command({ createUser: 'reader', pwd: MARKER, roles: ['readAnyDatabase'] });
  const uri = `mongodb://reader:${MARKER}@127.0.0.1:${bench.server.port}/`;
  await withApp([uri, '--open', `${DATABASE}.kept`], async (user) => {
    await user.setWindowSize(1024, 680);
    await (await user.cell(0, '_id')).click();
    await user.page.keyboard.press('Delete');
    await user.button('Delete', user.dialog).click();
    const toast = user.notifications.getByRole('alert');
    await expect(toast).toContainText(
      'This user is not authorized to delete documents from shop.kept.',
    );
    expect((await toast.innerText()).length).toBeLessThan(160);
    await user.button('Details', toast).click();
    await expect(toast.getByRole('region', { name: 'Error details' })).toContainText(
      'to execute command',
    );
    await expect(toast).toBeInViewport({ ratio: 1 });
    await expectAccessible(user);
    await user.button('Dismiss', toast).click();
    await expect(toast).toBeHidden();
    expect(logEntries(user)).toContainEqual(expect.stringMatching(/^main: .*,13\b/));
    expect(filesWithMarker(dirname(logFilePath(user.launched.userDataDir)))).toEqual([]);
  });
  expect(await bench.collection('kept').countDocuments()).toBe(1);
});

test('uncaught errors of the window and of the main process reach the log, without their text', () =>
  withApp([], async (user) => {
    await user.page.evaluate((text) => {
      setTimeout(() => {
        throw new RangeError(text);
      });
      void Promise.reject(new TypeError(text));
    }, MARKER);
    await user.launched.app.evaluate(
      (_electron, text) => void Promise.reject(new URIError(text)),
      MARKER,
    );
    await expect
      .poll(() => logEntries(user).sort())
      .toEqual([
        'main: unhandled rejection: URIError',
        'window: uncaught exception: RangeError',
        'window: unhandled rejection: TypeError',
      ]);
    expect(filesWithMarker(dirname(logFilePath(user.launched.userDataDir)))).toEqual([]);
  }));

test('a failure in the transfer process reaches the log, which Help opens', async () => {
  const user = await bench.open('exported', { _id: 1 });
  const { app, userDataDir } = user.launched;
  await answerFileDialogs(app, join(userDataDir, 'no such folder', 'out.json'));
  await user.page.keyboard.press('ControlOrMeta+Shift+S');
  await user.button(/^Export/, user.dialog).click();
  await expect(user.dialog.getByRole('alert')).toBeVisible();
  await expect
    .poll(() => logEntries(user))
    .toContainEqual(expect.stringMatching(/^transfer: export: /));
  await user.page.keyboard.press('Escape');
  await expect(user.dialog).toBeHidden();

  await app.evaluate(({ Menu, shell }) => {
    shell.openPath = async () => 'No program is set for this type.';
    Menu.getApplicationMenu().getMenuItemById('openLog').click();
  });
  await expect(user.notifications).toContainText(
    `Open ${logFilePath(userDataDir)} in a text editor.`,
  );
});

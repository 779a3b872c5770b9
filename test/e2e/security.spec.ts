import { createServer } from 'node:http';
import { resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

test('the page is sandboxed and isolated, and has only the bridge', async () => {
  const { page, launched } = bench.user;
  const preferences = await launched.app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
  );
  expect(preferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  expect(page.url()).toBe('docent://app/index.html');
  expect(
    await page.evaluate(() => [typeof require, typeof process, Object.keys(window.docent)]),
  ).toEqual([
    'undefined',
    'undefined',
    ['request', 'cancel', 'admitDrop', 'onProgress', 'onEvent'],
  ]);
});

test('the policy refuses evaluated and inline scripts', async () => {
  const blocked = await bench.user.page.evaluate(
    () =>
      new Promise((done) => {
        const seen = [];
        document.addEventListener(
          'securitypolicyviolation',
          ({ blockedURI }) => seen.push(blockedURI) === 2 && done(seen.sort()),
        );
        document.head.append(
          Object.assign(document.createElement('script'), { text: 'window.ran = true' }),
        );
        setTimeout('window.ran = true');
      }),
  );
  expect(blocked).toEqual(['eval', 'inline']);
  expect(await bench.user.page.evaluate(() => window.ran)).toBeUndefined();
});

test('the app protocol serves nothing outside the renderer', async () => {
  const statuses = await bench.user.launched.app.evaluate(({ net }) =>
    Promise.all(
      [
        'app/index.html',
        'app/../main/main.js',
        'app/%2e%2e%2fmain/main.js',
        'other/index.html',
      ].map((path) =>
        net.fetch(`docent://${path}`).then(
          ({ status }) => status,
          ({ message }) => message,
        ),
      ),
    ),
  );
  expect(statuses).toEqual([200, ...Array(3).fill('net::ERR_FILE_NOT_FOUND')]);
});

test('a request from any other page is refused', async () => {
  const reply = await bench.user.launched.app.evaluate(async ({ BrowserWindow }, preload) => {
    const other = new BrowserWindow({ show: false, webPreferences: { preload, sandbox: true } });
    await other.loadURL('data:text/html,other');
    const answer = await other.webContents.executeJavaScript("docent.request(1, 'app/start')");
    other.destroy();
    return answer;
  }, resolve('out/preload/preload.js'));
  expect(reply).toMatchObject({ ok: false, error: { code: 'bad-sender' } });
});

test('the page reaches no server, opens no window, gets no permission and cannot leave', async () => {
  const { page, launched } = bench.user;
  const requests: string[] = [];
  const server = createServer((request, response) => response.end(`${requests.push(request.url)}`));
  await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
  const url = `http://127.0.0.1:${server.address().port}/`;
  const outcome = await page.evaluate(
    async (to) => ({
      fetched: await fetch(to).then(
        () => true,
        () => false,
      ),
      opened: window.open(to),
      permission: await Notification.requestPermission(),
    }),
    url,
  );
  const after = await launched.app.evaluate(async ({ BrowserWindow, session }, to) => {
    const { webContents } = BrowserWindow.getAllWindows()[0];
    const prevented = new Promise((done) =>
      webContents.once('will-navigate', (event) => done(event.defaultPrevented)),
    );
    await webContents.executeJavaScript(`location.href = ${JSON.stringify(to)}`);
    return {
      prevented: await prevented,
      dictionaries: session.defaultSession.getSpellCheckerLanguages(),
    };
  }, url);
  server.close();
  expect(outcome).toEqual({ fetched: false, opened: null, permission: 'denied' });
  expect(after).toEqual({ prevented: true, dictionaries: [] });
  expect(requests).toEqual([]);
});

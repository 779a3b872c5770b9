import { type IpcMainEvent, type IpcMainInvokeEvent, ipcMain, type WebContents } from 'electron';
import { CHANNELS, type Progress, type Reply } from '../../core/contract/transport';
import type { Backend } from '../requests';
import { APP_ORIGIN } from './protocol';

const PROGRESS_INTERVAL_MS = 80;

const REFUSED: Reply = {
  ok: false,
  error: { code: 'bad-sender', message: 'This page may not make requests.' },
};

const NOT_A_FILE: Reply = {
  ok: false,
  error: {
    code: 'unknown-file',
    message: 'This is not a file on the disk.',
    hint: 'Save it first.',
  },
};

/** The app's only IPC listeners. All check their sender. */
export function routeRequests(
  contents: WebContents,
  backend: Promise<Backend>,
  onRequest: () => void,
): void {
  const running = new Map<unknown, AbortController>();
  const isOurs = ({ sender, senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean =>
    sender === contents && senderFrame?.parent === null && senderFrame.origin === APP_ORIGIN;

  ipcMain.handle(CHANNELS.request, async (event, id: unknown, name: unknown, input: unknown) => {
    if (!isOurs(event)) return REFUSED;
    onRequest();
    const controller = new AbortController();
    running.set(id, controller);
    const context = { signal: controller.signal, progress: progressSender(contents, id) };
    const reply = await (await backend).dispatch(name, input, context);
    if (running.get(id) === controller) running.delete(id);
    return reply;
  });
  // A channel of its own, which only the preload can reach. A File that the page made has no path.
  ipcMain.handle(CHANNELS.drop, async (event, path: unknown): Promise<Reply> => {
    if (!isOurs(event)) return REFUSED;
    if (typeof path !== 'string' || path === '') return NOT_A_FILE;
    return { ok: true, value: await (await backend).admitDrop(path) };
  });
  ipcMain.on(CHANNELS.cancel, (event, id: unknown) => {
    if (isOurs(event)) running.get(id)?.abort();
  });

  const releasePage = (): void => {
    for (const controller of running.values()) controller.abort();
    running.clear();
    void backend.then((started) => started.releasePage());
  };
  contents.on('did-navigate', releasePage);
  contents.on('render-process-gone', releasePage);
  contents.on('destroyed', releasePage);
}

function progressSender(contents: WebContents, id: unknown): (progress: Progress) => void {
  let sentAt = 0;
  let sentMessage: string | undefined;
  return (progress) => {
    const tooSoon = Date.now() - sentAt < PROGRESS_INTERVAL_MS && progress.message === sentMessage;
    if (tooSoon || contents.isDestroyed()) return;
    sentAt = Date.now();
    sentMessage = progress.message;
    contents.send(CHANNELS.progress, id, progress);
  };
}

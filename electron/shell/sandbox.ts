import { join } from 'node:path';
import { app, MessageChannelMain, type Session, session, WebContentsView } from 'electron';
import type { SandboxListener, SandboxProcess } from '../scripts/sandbox';
import { logged } from '../storage/log';
import { SANDBOX_PAGE, serveSandbox } from './protocol';
import { lockSession } from './security';

let sandboxSession: Session | undefined;

/** It is kept in memory, and shares no storage and no process with the window. */
function openSession(buildDirectory: string): Session {
  if (sandboxSession) return sandboxSession;
  sandboxSession = session.fromPartition('scripts');
  lockSession(sandboxSession);
  serveSandbox(sandboxSession, join(buildDirectory, 'sandbox'));
  return sandboxSession;
}

/** A page that is never shown, in a process of its own. The script runs in that page's web worker. */
export function startSandbox(
  buildDirectory: string,
  { onMessage, onGone }: SandboxListener,
): SandboxProcess {
  const view = new WebContentsView({
    webPreferences: {
      session: openSession(buildDirectory),
      preload: join(buildDirectory, 'preload', 'sandbox.js'),
      sandbox: true,
      contextIsolation: true,
      spellcheck: false,
      backgroundThrottling: false,
    },
  });
  const { webContents: contents } = view;
  const { port1: ours, port2: theirs } = new MessageChannelMain();
  ours.on('message', ({ data }) => onMessage(data)).start();
  contents.on('render-process-gone', onGone);
  contents.ipc.on('failed', onGone);
  contents
    .loadURL(SANDBOX_PAGE)
    .then(() => contents.postMessage('start', null, [theirs]))
    .catch((error: unknown) => {
      logged('start the script sandbox')(error);
      onGone();
    });
  return {
    send: (message) => ours.postMessage(message),
    usedBytes(): number {
      const pid = view.webContents.getOSProcessId();
      const own = app.getAppMetrics().find((metrics) => metrics.pid === pid);
      return (own?.memory.workingSetSize ?? 0) * 1024;
    },
    kill(): void {
      ours.close();
      // Closing the page ends its process, even while the worker is in an endless loop.
      if (!contents.isDestroyed()) contents.close();
    },
  };
}

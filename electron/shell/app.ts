import { EventEmitter, once } from 'node:events';
import { join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { app, dialog, Menu } from 'electron';
import { errorMessage } from '../../core/errors';
import type { Backend } from '../requests';
import type { CommandLine } from '../requests/command-line';
import { logged, logUncaughtErrors, openLog } from '../storage/log';
import { logFileSink } from '../storage/log-file';
import { createDesktop } from './desktop';
import { installMenu } from './menu';
import { registerAppScheme, serveApp } from './protocol';
import { routeRequests } from './router';
import { lockDown } from './security';
import { MainWindow } from './window';

const SHUTDOWN_LIMIT_MS = 5000;
const PAGE_WAIT_MS = 1000;

export function runApp(commandLine: CommandLine, mainDirectory: string): void {
  if (commandLine.userDataDirectory)
    app.setPath('userData', resolve(commandLine.userDataDirectory));
  // Two copies would overwrite each other's files, so a second hands its arguments to the first.
  if (!app.requestSingleInstanceLock(commandLine)) {
    app.exit(0);
    return;
  }
  const release = `${app.getVersion()}, Electron ${process.versions.electron}, ${process.platform}`;
  openLog(logFileSink(app.getPath('userData'), release));
  logUncaughtErrors();
  registerAppScheme();
  // Skips building Electron's default menu.
  Menu.setApplicationMenu(null);
  app
    .whenReady()
    .then(() => start(commandLine, join(mainDirectory, '..')))
    .catch((error: unknown) => {
      logged('start')(error);
      dialog.showErrorBox('Docent could not start', errorMessage(error));
      app.exit(1);
    });
}

async function start(commandLine: CommandLine, buildDirectory: string): Promise<void> {
  lockDown();
  serveApp(join(buildDirectory, 'renderer'));
  const window = new MainWindow(join(buildDirectory, 'preload', 'preload.js'));
  const desktop = createDesktop(window, join(buildDirectory, 'main'));
  installMenu(desktop.emit);
  // Loading the driver blocks this thread, which also serves the page. So it waits for the page's
  // first request, and then overlaps the page's own start.
  const page = new EventEmitter();
  const backend = Promise.race([once(page, 'request'), delay(PAGE_WAIT_MS)])
    .then(() => import('../requests'))
    .then((module) => module.startBackend(desktop, commandLine));
  routeRequests(window.contents, backend, () => page.emit('request'));
  stopWithApp(backend);
  app.on('second-instance', (_event, _argv, _directory, line) => {
    window.reveal();
    void backend.then((started) => started.relaunch(line as CommandLine));
  });
  await backend;
  window.setIcon(join(buildDirectory, 'renderer', 'icon.png'));
}

function stopWithApp(backend: Promise<Backend>): void {
  app.on('window-all-closed', () => app.quit());
  app.once('will-quit', (event) => {
    event.preventDefault();
    const exit = (): void => app.exit(0);
    // A dead server must not keep the app from closing.
    setTimeout(exit, SHUTDOWN_LIMIT_MS);
    void backend
      .then((started) => started.stop())
      .catch(logged('shut down'))
      .then(exit);
  });
}

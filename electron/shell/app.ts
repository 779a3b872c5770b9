import { join, resolve } from 'node:path';
import { app, dialog, Menu } from 'electron';
import { messageOf } from '../../core/errors';
import type { CommandLine } from '../command-line';
import type { Backend } from '../requests';
import { createDesktop } from './desktop';
import { installMenu } from './menu';
import { registerAppScheme, serveApp } from './protocol';
import { routeRequests } from './router';
import { lockDown } from './security';
import { MainWindow } from './window';

const SHUTDOWN_LIMIT_MS = 5000;

export function runApp(commandLine: CommandLine, mainDirectory: string): void {
  if (commandLine.userDataDirectory)
    app.setPath('userData', resolve(commandLine.userDataDirectory));
  // Two copies would overwrite each other's files, so a second hands its arguments to the first.
  if (!app.requestSingleInstanceLock(commandLine)) {
    app.exit(0);
    return;
  }
  registerAppScheme();
  // Skips building Electron's default menu.
  Menu.setApplicationMenu(null);
  app
    .whenReady()
    .then(() => start(commandLine, join(mainDirectory, '..')))
    .catch((error: unknown) => {
      dialog.showErrorBox('Docent could not start', messageOf(error));
      app.exit(1);
    });
}

async function start(commandLine: CommandLine, buildDirectory: string): Promise<void> {
  lockDown();
  serveApp(join(buildDirectory, 'renderer'));
  const window = new MainWindow(join(buildDirectory, 'preload', 'preload.js'));
  const desktop = createDesktop(window);
  installMenu(desktop.emit);
  // The driver loads after the window exists, while the renderer process starts on another core.
  const backend = import('../requests').then((module) => module.startBackend(desktop, commandLine));
  routeRequests(window.contents, backend);
  stopWithApp(backend);
  app.on('second-instance', (_event, _argv, _directory, line) => {
    window.reveal();
    void backend.then((started) => started.relaunch(line as CommandLine));
  });
  await backend;
}

function stopWithApp(backend: Promise<Backend>): void {
  app.on('window-all-closed', () => app.quit());
  app.once('will-quit', (event) => {
    event.preventDefault();
    const exit = (): void => app.exit(0);
    // A dead server must not keep the app from closing.
    setTimeout(exit, SHUTDOWN_LIMIT_MS);
    backend.then((started) => started.stop()).then(exit, exit);
  });
}

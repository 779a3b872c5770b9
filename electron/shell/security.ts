import { app, type Session, session } from 'electron';

/** Its pages get no permission and no download, and reach neither the network nor a file. */
export function lockSession(locked: Session): void {
  locked.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  locked.setPermissionCheckHandler(() => false);
  // Chromium downloads a dictionary for every spell-check language, even with checking off.
  locked.setSpellCheckerEnabled(false);
  if (process.platform !== 'darwin') locked.setSpellCheckerLanguages([]);
  locked.webRequest.onBeforeRequest(
    { urls: ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*', 'file://*/*'] },
    (_details, answer) => answer({ cancel: true }),
  );
  locked.on('will-download', (event) => event.preventDefault());
}

/** The page may show the app and talk to main. It may not go anywhere or ask for anything. */
export function lockDown(): void {
  lockSession(session.defaultSession);
  app.on('web-contents-created', (_event, contents) => {
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
    contents.on('will-navigate', (event) => event.preventDefault());
    contents.on('will-attach-webview', (event) => event.preventDefault());
  });
}

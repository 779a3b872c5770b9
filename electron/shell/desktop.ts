import { dirname } from 'node:path';
import { app, clipboard, nativeTheme, safeStorage, shell } from 'electron';
import { CHANNELS } from '../../core/contract/transport';
import type { Keyring } from '../connections/saved';
import type { Desktop } from '../requests/types';
import { logged } from '../storage/log';
import { fileDesktop } from './files';
import { startSandbox } from './sandbox';
import type { MainWindow } from './window';

/** Linux's `basic_text` backend encrypts with a published key, which protects nothing. */
const hasKeyring = (): boolean =>
  safeStorage.isEncryptionAvailable() &&
  (process.platform !== 'linux' || safeStorage.getSelectedStorageBackend() !== 'basic_text');

const keyring: Keyring = {
  seal: (text) => (hasKeyring() ? safeStorage.encryptString(text).toString('base64') : undefined),
  unseal: (sealed) => {
    try {
      return safeStorage.decryptString(Buffer.from(sealed, 'base64'));
    } catch (error) {
      logged('decrypt saved secrets')(error);
      // A locked or replaced keyring: the user is asked for the password instead.
      return undefined;
    }
  },
};

export function createDesktop(window: MainWindow, mainDirectory: string): Desktop {
  const { contents } = window;
  return {
    ...fileDesktop(contents, mainDirectory),
    dataDirectory: app.getPath('userData'),
    keyring,
    startSandbox: (listener) => startSandbox(dirname(mainDirectory), listener),
    emit: (name, payload) => {
      if (!contents.isDestroyed()) contents.send(CHANNELS.event, name, payload);
    },
    applySettings: ({ theme, zoom }) => {
      nativeTheme.themeSource = theme;
      window.setZoom(zoom);
    },
    readClipboard: async () => clipboard.readText(),
    writeClipboard: (text) => void clipboard.writeText(text),
    openBrowser: (url) => shell.openExternal(url),
    closeWindow: () => window.closeNow(),
  };
}

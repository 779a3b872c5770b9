import { basename, join } from 'node:path';
import {
  app,
  BrowserWindow,
  dialog,
  type OpenDialogOptions,
  shell,
  utilityProcess,
  type WebContents,
} from 'electron';
import type { ErrorTrace } from '../../core/error-trace';
import { DocentError } from '../../core/errors';
import { IMPORT_EXTENSIONS } from '../../core/transfer/formats';
import type { FileDesktop } from '../requests/types';
import type { FolderPurpose } from '../storage/last-folders';
import { logTrace } from '../storage/log';
import type { FromWorker } from '../transfer/worker/messages';

const IMPORT_FILTERS = [
  { name: 'Data files', extensions: IMPORT_EXTENSIONS },
  { name: 'All files', extensions: ['*'] },
];

const OPEN_DIALOGS: Record<Parameters<FileDesktop['chooseFiles']>[0], OpenDialogOptions> = {
  import: { properties: ['openFile'], filters: IMPORT_FILTERS },
  upload: { properties: ['openFile', 'multiSelections'] },
  project: { properties: ['openDirectory'] },
  archive: { properties: ['openFile'] },
  folder: { properties: ['openDirectory'] },
  script: {
    properties: ['openFile'],
    filters: [
      { name: 'Scripts', extensions: ['js', 'mongodb'] },
      { name: 'All files', extensions: ['*'] },
    ],
  },
  // Keys lie in ~/.ssh.
  key: { properties: ['openFile', 'showHiddenFiles'] },
  // Robo 3T's settings lie in ~/.3T.
  connections: { properties: ['openFile', 'showHiddenFiles'] },
};

/** The file dialogs, and the process that reads and writes the files. */
export function fileDesktop(contents: WebContents, mainDirectory: string): FileDesktop {
  const parent = (): BrowserWindow => BrowserWindow.fromWebContents(contents) as BrowserWindow;
  const fromLastFolder = async (
    purpose: FolderPurpose,
    choose: (folder: string | undefined) => Promise<string[]>,
  ): Promise<string[]> => {
    // Loaded on first use, since it brings zod, which the window need not wait for.
    const { chooseFromLastFolder } = await import('../storage/last-folders');
    return chooseFromLastFolder(app.getPath('userData'), purpose, choose);
  };
  return {
    chooseFiles: (purpose) =>
      fromLastFolder(purpose === 'key' ? 'keys' : 'data', async (defaultPath) => {
        const { canceled, filePaths } = await dialog.showOpenDialog(parent(), {
          ...OPEN_DIALOGS[purpose],
          defaultPath,
        });
        return canceled ? [] : filePaths;
      }),
    chooseNewFile: async (name) => {
      const [path] = await fromLastFolder('data', async (folder) => {
        const { canceled, filePath } = await dialog.showSaveDialog(parent(), {
          defaultPath: folder ? join(folder, basename(name)) : name,
          properties: ['createDirectory', 'showOverwriteConfirmation'],
        });
        return canceled ? [] : [filePath];
      });
      return path;
    },
    revealFile: (path) => shell.showItemInFolder(path),
    openFile: async (path) => {
      const reason = await shell.openPath(path);
      if (!reason) return;
      const hint = `Open ${path} in a text editor.`;
      throw new DocentError('file-error', `The system could not open the file: ${reason}`, hint);
    },
    startWorker: ({ onMessage, onExit }) => {
      const child = utilityProcess.fork(join(mainDirectory, 'worker.js'), [], {
        serviceName: 'Docent transfers',
      });
      child.on('exit', onExit).on('message', (message: FromWorker | { trace: ErrorTrace }) => {
        if ('trace' in message) logTrace(message.trace, 'transfer');
        else onMessage(message);
      });
      return { send: (message) => child.postMessage(message), kill: () => void child.kill() };
    },
  };
}

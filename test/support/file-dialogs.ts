import type { ElectronApplication } from '@playwright/test';

/** The system's file dialogs cannot be driven, so they are made to answer with these paths. */
export function answerFileDialogs(app: ElectronApplication, ...filePaths: string[]) {
  return app.evaluate(({ dialog }, paths) => {
    dialog.showOpenDialog = async () => ({ canceled: false, filePaths: paths });
    dialog.showSaveDialog = async () => ({ canceled: false, filePath: paths[0] });
  }, filePaths);
}

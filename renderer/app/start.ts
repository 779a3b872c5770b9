import type { Launch } from '../../core/contract';
import { connectOrExplain, restoreConnections } from '../features/connections';
import { startActiveRun } from '../features/documents';
import { restoreDrafts } from '../features/editor';
import { showToast } from '../ui/overlays';
import { call, onEvent } from './api';
import { closeWindow } from './closing';
import { listenForCommands } from './commands';
import { listenForEditMenu } from './edit-menu';
import { restoreSettings } from './settings';
import { listenForUndoKey } from './undo-key';
import { openTab, restoreWorkspace } from './workspace';

const ROWS_WAIT_MS = 100;

function followLaunch({ connectionId, open, error }: Launch): void {
  if (open) openTab(open);
  else if (connectionId) connectOrExplain(connectionId, { retry: false });
  if (error) showToast({ tone: 'danger', ...error });
}

/** Rows that come at once are drawn in the first frame, which saves drawing the window twice. */
function firstRows(): Promise<void> {
  const results = startActiveRun();
  return new Promise((resolve) => {
    if (!results?.loading) return resolve();
    const stop = results.subscribe(() => resolve(stop()));
    setTimeout(resolve, ROWS_WAIT_MS);
  });
}

/** Brings back what was stored, before the first render. */
export async function start(): Promise<void> {
  onEvent('app/closing', closeWindow);
  const { settings, workspace, connections, launch, problems } = await call('app/start', undefined);
  restoreSettings(settings);
  restoreConnections(connections);
  restoreWorkspace(workspace);
  followLaunch(launch);
  restoreDrafts();
  listenForCommands();
  listenForEditMenu();
  listenForUndoKey();
  onEvent('app/launched', followLaunch);
  for (const { message, hint } of problems) showToast({ tone: 'warning', message, hint });
  if (location.hash === '#recovered') {
    showToast({
      tone: 'warning',
      message: 'The window crashed and was reopened.',
      hint: 'Your tabs and drafts are back.',
    });
  }
  await firstRows();
}

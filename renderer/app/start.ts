import type { Launch } from '../../core/contract';
import { restoreQuestions } from '../features/connections/questions';
import { call, onEvent } from '../state/api';
import { listenForCommands } from '../state/commands';
import { connectOrExplain } from '../state/connection-actions';
import { restoreConnections } from '../state/connections';
import { restoreDrafts } from '../state/drafts/store';
import { provideDialogs } from '../state/screens';
import { restoreSettings } from '../state/settings';
import { startActiveRun } from '../state/tab/query-runs';
import { openTab, restoreWorkspace } from '../state/workspace';
import { showToast } from '../ui/overlays';
import { closeWindow } from './closing';
import { DIALOGS } from './dialogs';
import { listenForEditMenu } from './edit-menu';
import { listenForUndoKey } from './undo-key';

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
  provideDialogs(DIALOGS);
  onEvent('app/closing', closeWindow);
  const { settings, workspace, connections, launch, problems } = await call('app/start', undefined);
  restoreSettings(settings);
  restoreConnections(connections);
  // A connection from the command line may have asked before the window listened.
  if (connections.some(({ kind, state }) => kind === 'server' && state.status !== 'closed'))
    restoreQuestions();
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

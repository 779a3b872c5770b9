import { call, reportError } from '../state/api';
import { useCommand } from '../state/commands';
import {
  editConnection,
  exportConnections,
  importConnections,
  openSample,
} from '../state/connection-actions';
import { useConnections } from '../state/connections';
import { openPage, PAGES, type PageId, requireCurrentDatabase } from '../state/pages';
import { showDialog } from '../state/screens';
import { newScript } from '../state/scripts';
import { changeSettings, useIsDark, useSettings } from '../state/settings';
import {
  activateTab,
  canReopenTab,
  closeTabs,
  getTab,
  isCollectionTab,
  moveTab,
  reopenTab,
  useWorkspace,
} from '../state/workspace';
import { onDemand } from '../ui/on-demand';
import { openDialog } from '../ui/overlays';
import { SECTIONS } from './sections';

const SettingsDialog = onDemand(
  async () => (await import('../features/settings/SettingsDialog')).SettingsDialog,
);
const Palette = onDemand(async () => (await import('../features/palette/Palette')).Palette);
const ShortcutSheet = onDemand(
  async () => (await import('../features/palette/ShortcutSheet')).ShortcutSheet,
);

const ZOOM_STEPS = [0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2];

function stepTab(step: number): void {
  const { tabs, activeTabId } = useWorkspace.getState();
  const next = tabs.at((tabs.findIndex(({ id }) => id === activeTabId) + step) % tabs.length);
  if (next) activateTab(next.id);
}

function shiftTab(step: number): void {
  const { tabs, activeTabId = '' } = useWorkspace.getState();
  moveTab(activeTabId, tabs.findIndex(({ id }) => id === activeTabId) + step);
}

function stepZoom(step: 1 | -1): void {
  const now = useSettings.getState().zoom;
  const zoom =
    step > 0
      ? ZOOM_STEPS.find((other) => other > now)
      : ZOOM_STEPS.findLast((other) => other < now);
  if (zoom) changeSettings({ zoom });
}

/** They start from the active tab's database. A restore can do with any open connection. */
function useDatabaseCommands(): void {
  const connectionId = useWorkspace(
    ({ tabs, activeTabId }) => tabs.find(({ id }) => id === activeTabId)?.target.connectionId,
  );
  const openId = useConnections(({ all }) => all.find(({ state }) => state.status === 'open')?.id);
  const show = (name: 'backup' | 'copyDatabase' | 'compare'): (() => void) | undefined =>
    connectionId === undefined
      ? undefined
      : (): void => {
          const tab = getTab(useWorkspace.getState().activeTabId ?? '');
          if (!tab) return;
          const { database, collection } = tab.target;
          const named = name === 'compare' && isCollectionTab(tab) ? collection : undefined;
          void showDialog(name, { scope: { connectionId, database, collection: named } });
        };
  const restoreInto = connectionId ?? openId;
  useCommand('backUp', show('backup'));
  useCommand('copyDatabase', show('copyDatabase'));
  useCommand('compareCollections', show('compare'));
  useCommand(
    'restoreBackup',
    restoreInto === undefined
      ? undefined
      : () => showDialog('restore', { scope: { connectionId: restoreInto } }),
  );
}

/** The commands that work on every screen. */
export function useAppCommands(): void {
  useCommand('newConnection', () => editConnection());
  useCommand('newScript', newScript);
  useDatabaseCommands();
  for (const page of Object.keys(PAGES) as PageId[]) {
    const open = (): void => {
      const place = requireCurrentDatabase();
      if (place) openPage(place, page);
    };
    // biome-ignore lint/correctness/useHookAtTopLevel: the pages are a fixed list
    useCommand(PAGES[page].command, open, { isFallback: true });
  }
  useCommand('openSample', openSample);
  useCommand('importConnections', importConnections);
  useCommand('exportConnections', exportConnections);
  useCommand('settings', () => openDialog((close) => <SettingsDialog onClose={close} />));
  useCommand('palette', () =>
    openDialog((close) => <Palette sections={SECTIONS} onClose={close} />),
  );
  useCommand('shortcuts', () => openDialog((close) => <ShortcutSheet onClose={close} />));
  useCommand('openLog', () => call('log/open', undefined).catch(reportError));
  useCommand('closeTab', () => closeTabs(({ id }) => id === useWorkspace.getState().activeTabId));
  useCommand('reopenTab', useWorkspace(canReopenTab) ? reopenTab : undefined);
  useCommand('nextTab', () => stepTab(1));
  useCommand('previousTab', () => stepTab(-1));
  useCommand('moveTabLeft', () => shiftTab(-1));
  useCommand('moveTabRight', () => shiftTab(1));
  useCommand('zoomIn', () => stepZoom(1));
  useCommand('zoomOut', () => stepZoom(-1));
  useCommand('zoomReset', () => changeSettings({ zoom: 1 }));
  useCommand('toggleTheme', () =>
    changeSettings({ theme: useIsDark.getState() ? 'light' : 'dark' }),
  );
}

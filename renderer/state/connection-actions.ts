import type { ConnectionSummary, OptionsFix } from '../../core/contract';
import { SAMPLE_CONNECTION_ID, SAMPLE_TARGET } from '../../core/contract/sample';
import { plural } from '../ui/format';
import { showToast } from '../ui/overlays';
import { call, errorInfo, reportError } from './api';
import { connect, getConnection } from './connections';
import { showDialog } from './screens';
import { openTab, useWorkspace } from './workspace';

const prompted = new Set<string>();

/** Shows a connection's failure in a dialog, unless the active tab shows it already. */
function showConnectionFailure(id: string): void {
  const { tabs, activeTabId } = useWorkspace.getState();
  const inView = tabs.some((tab) => tab.id === activeTabId && tab.target.connectionId === id);
  if (inView || prompted.has(id)) return;
  prompted.add(id);
  void showDialog('connectionPrompt', { id }).then(() => prompted.delete(id));
}

/** Connects, or shows why that failed and asks for what is lacking. */
export function connectOrExplain(id: string, { retry = true } = {}): void {
  const state = getConnection(id)?.state;
  if (state?.status === 'failed' && (state.error.secret || !retry)) showConnectionFailure(id);
  else {
    // The reply can overtake the event that carries the new state.
    call('connections/open', { connectionId: id }).catch(
      (error: unknown) => errorInfo(error).code === 'cancelled' || showConnectionFailure(id),
    );
  }
}

export const connectOrAsk = ({ id }: ConnectionSummary): void => connectOrExplain(id);

/** Changes the saved connection string as an error suggests, and connects again. */
export async function fixConnection(connection: ConnectionSummary, fix: OptionsFix): Promise<void> {
  const { id, uri, ssh, secretNames } = connection;
  const { applyFix, readUri, writeUri } = await import('../../core/connections');
  const fixed = writeUri(applyFix(readUri(uri), fix));
  await call('connections/save', {
    id,
    uri: fixed,
    ssh,
    keep: [...secretNames],
    profile: connection,
  });
  connect(id);
}

export function exportConnections(): void {
  call('connections/export', undefined).then((count) => {
    if (count === undefined) return;
    const message = `Exported ${plural(count, 'connection')}.`;
    showToast({ tone: 'success', message, hint: 'The file holds no password or passphrase.' });
  }, reportError);
}

export function importConnections(): void {
  call('connections/import', undefined).then((outcome) => {
    if (!outcome) return;
    const { added, known, problems = [], secretsKept = true } = outcome;
    const hint = [
      known > 0 && `Skipped ${known} that you already have.`,
      !secretsKept && 'This computer has no keyring, so their passwords last until Docent closes.',
      problems.length === 1 && problems[0],
      problems.length > 1 && `Some settings were not imported: see the ${problems.length} notes.`,
    ]
      .filter(Boolean)
      .join(' ');
    showToast({
      tone: problems.length > 0 || !secretsKept ? 'warning' : 'success',
      message: `Imported ${plural(added, 'connection')}.`,
      hint: hint || undefined,
      details: problems.length > 1 ? problems.join('\n') : undefined,
    });
  }, reportError);
}

/** Without a connection, makes a new one. */
export function editConnection(connection?: ConnectionSummary): void {
  void showDialog('editConnection', { connection });
}

export function openSample(): void {
  connect(SAMPLE_CONNECTION_ID);
  openTab(SAMPLE_TARGET);
}

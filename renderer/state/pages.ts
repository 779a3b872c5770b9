/** The tabs that show a whole database or a server, and not one collection. */
import type { ConnectionSummary, Tab, Target } from '../../core/contract';
import { SAMPLE_TARGET } from '../../core/contract/sample';
import { showToast } from '../ui/overlays';
import { useConnections } from './connections';
import { getTab, openTab, updateTab, useWorkspace } from './workspace';

export type DatabasePlace = Omit<Target, 'collection'>;

/** No collection can have a $ in its name, so these stand in its place in a tab's target. */
const STAND_INS = { database: '$database', server: '$server' } as const;

export const PAGES = {
  overview: { scope: 'database', command: 'databaseOverview' },
  diagram: { scope: 'database', command: 'databaseDiagram' },
  changes: { scope: 'database', command: 'watchChanges' },
  slow: { scope: 'database', command: 'slowQueries' },
  status: { scope: 'server', command: 'serverStatus' },
  operations: { scope: 'server', command: 'runningOperations' },
  accounts: { scope: 'server', command: 'usersAndRoles' },
} as const;

export type PageId = keyof typeof PAGES;

/** The key of a tab's text that names the watched collection. It is empty for the whole database. */
export const WATCHED_COLLECTION = 'changes.collection';

/** Undefined for the tab of a collection or a script. */
export const pageScope = ({ collection }: Target): keyof typeof STAND_INS | undefined =>
  collection === STAND_INS.database
    ? 'database'
    : collection === STAND_INS.server
      ? 'server'
      : undefined;

export function openPage({ connectionId, database }: DatabasePlace, page: PageId): string {
  const { scope } = PAGES[page];
  const isOurServer = ({ target }: Tab): boolean =>
    target.connectionId === connectionId && pageScope(target) === 'server';
  const known = scope === 'server' ? useWorkspace.getState().tabs.find(isOurServer) : undefined;
  const id = openTab(known?.target ?? { connectionId, database, collection: STAND_INS[scope] });
  updateTab(id, { section: page });
  return id;
}

export function watchCollection({ collection, ...database }: Target): void {
  const id = openPage(database, 'changes');
  updateTab(id, ({ texts, query }) =>
    texts[WATCHED_COLLECTION] === collection
      ? {}
      : { texts: { [WATCHED_COLLECTION]: collection }, query: { ...query, filter: '' } },
  );
}

/** The one that mongosh would start in. */
export function defaultDatabase({ kind, uri }: ConnectionSummary): string {
  if (kind === 'sample') return SAMPLE_TARGET.database;
  return /\/\/[^/]*\/([\w-]+)(\?|$)/.exec(uri)?.[1] ?? 'test';
}

/** The active tab's database, or else that of the first open connection. Without either, it says so. */
export function requireCurrentDatabase(): DatabasePlace | undefined {
  const open = useConnections.getState().all.find(({ state }) => state.status === 'open');
  const place =
    getTab(useWorkspace.getState().activeTabId ?? '')?.target ??
    (open && { connectionId: open.id, database: defaultDatabase(open) });
  if (!place)
    showToast({ tone: 'info', message: 'Connect to a server first, or open the sample database.' });
  return place;
}

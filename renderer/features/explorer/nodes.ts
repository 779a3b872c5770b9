import type { CollectionEntry, ConnectionSummary, ErrorInfo } from '../../../core/contract';
import { type CatalogListings, scopeKey } from '../../state/catalog';
import type { DataScope } from '../../state/target';

export interface TreeNode {
  readonly key: string;
  readonly kind: 'connection' | 'database' | CollectionEntry['kind'] | 'note';
  readonly label: string;
  readonly level: number;
  readonly scope: DataScope;
  readonly connection: ConnectionSummary;
  /** Absent on leaves. */
  readonly expanded?: boolean;
  readonly error?: ErrorInfo;
}

/** The tree as the flat list that is drawn. A search opens every branch that holds a match. */
export function buildNodes(
  connections: readonly ConnectionSummary[],
  listings: CatalogListings,
  expandedKeys: readonly string[],
  search: string,
): TreeNode[] {
  const wanted = search.trim().toLowerCase();
  const expanded = new Set(expandedKeys);

  const branch = (node: Omit<TreeNode, 'key'>): TreeNode[] => {
    const { scope, connection, level, kind, label } = node;
    const key = scopeKey(scope);
    const name = kind === 'connection' ? label : [scope.database, scope.collection].join('.');
    const matches = name.toLowerCase().includes(wanted);
    if (scope.collection !== undefined) return matches ? [{ ...node, key }] : [];
    const { state } = connection;
    const open = wanted ? state.status === 'open' : expanded.has(key) && state.status !== 'closed';
    const listing = listings[key];
    const children = (open ? (listing?.entries ?? []) : []).flatMap((entry) =>
      branch({
        kind: entry.kind,
        label: entry.name,
        level: level + 1,
        connection,
        scope: { ...scope, [entry.kind === 'database' ? 'database' : 'collection']: entry.name },
      }),
    );
    if (wanted)
      return matches || children.length > 0 ? [{ ...node, key, expanded: open }, ...children] : [];
    if (open && children.length === 0) {
      const error = state.status === 'failed' ? state.error : listing?.error;
      const idle = listing?.entries ? 'Empty' : 'Loading…';
      children.push({
        ...node,
        key: `${key}note`,
        kind: 'note',
        level: level + 1,
        label: error?.message ?? idle,
        error,
      });
    }
    return [{ ...node, key, expanded: open }, ...children];
  };

  return connections.flatMap((connection) =>
    branch({
      kind: 'connection',
      label: connection.name,
      level: 1,
      connection,
      scope: { connectionId: connection.id },
    }),
  );
}

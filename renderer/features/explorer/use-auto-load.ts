import { useEffect, useRef } from 'react';
import type { Target } from '../../../core/contract';
import { forgetListings, loadAllCollections, loadListing, useListings } from '../../state/catalog';
import { useConnections } from '../../state/connections';
import { setExpanded } from './expansion';
import type { TreeNode } from './nodes';

/** Keeps the listings in step with what is connected, expanded and searched for. */
export function useAutoLoad(
  nodes: readonly TreeNode[],
  searching: boolean,
  active: Target | undefined,
): void {
  const connections = useConnections(({ all }) => all);
  const listings = useListings();
  const listed = useRef(new Set<string>());

  useEffect(() => {
    for (const { id: connectionId, state } of connections) {
      if (state.status === 'connecting') setExpanded({ connectionId }, true);
      if (state.status !== 'open') {
        if (listed.current.delete(connectionId)) forgetListings(connectionId);
      } else if (!listed.current.has(connectionId)) {
        listed.current.add(connectionId);
        setExpanded({ connectionId }, true);
        void loadListing({ connectionId });
      }
    }
  }, [connections]);

  useEffect(() => {
    if (searching) loadAllCollections(listings);
    for (const { kind, expanded, key, scope } of nodes) {
      if (kind === 'database' && expanded && !useListings.getState()[key]) void loadListing(scope);
    }
  }, [nodes, listings, searching]);

  useEffect(() => {
    if (active) setExpanded({ connectionId: active.connectionId, database: active.database }, true);
  }, [active]);
}

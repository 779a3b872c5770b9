import { type RefObject, useEffect, useRef, useState } from 'react';
import { scopeKey } from '../../state/catalog';
import { useConnections } from '../../state/connections';
import { revealRow } from '../../ui/use-viewport';
import { ROW_HEIGHT } from './ExplorerRow';
import type { TreeNode } from './nodes';

/**
 * Scrolls to a connection that was just saved, duplicated or imported. Its databases arrive later,
 * so it follows them until the user does something else. `onAdded` gets the key of its row.
 */
export function useRevealAdded(
  tree: RefObject<HTMLElement | null>,
  nodes: readonly TreeNode[],
  onAdded: (key: string) => void,
): void {
  const [addedId, setAddedId] = useState<string>();
  const latest = useRef(onAdded);
  latest.current = onAdded;
  useEffect(
    () =>
      useConnections.subscribe(({ all }, previous) => {
        const added = all.find(({ id }) => !previous.all.some((known) => known.id === id));
        if (!added) return;
        setAddedId(added.id);
        latest.current(scopeKey({ connectionId: added.id }));
      }),
    [],
  );

  const isAdded = ({ connection }: TreeNode): boolean => connection.id === addedId;
  const first = addedId ? nodes.findIndex(isAdded) : -1;
  const last = addedId ? nodes.findLastIndex(isAdded) : -1;
  useEffect(() => {
    if (first < 0) return;
    revealRow(tree.current, last, ROW_HEIGHT);
    revealRow(tree.current, first, ROW_HEIGHT);
    const listening = new AbortController();
    const options = { capture: true, passive: true, signal: listening.signal };
    for (const type of ['pointerdown', 'keydown', 'wheel'])
      window.addEventListener(type, () => setAddedId(undefined), options);
    return () => listening.abort();
  }, [tree, first, last]);
}

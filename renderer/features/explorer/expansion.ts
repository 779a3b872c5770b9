import { scopeKey } from '../../state/catalog';
import type { DataScope } from '../../state/target';
import { useWorkspace } from '../../state/workspace';

export function setExpanded(scope: DataScope, expanded: boolean): void {
  const key = scopeKey(scope);
  const { expandedNodes } = useWorkspace.getState();
  if (expandedNodes.includes(key) === expanded) return;
  useWorkspace.setState({
    expandedNodes: expanded
      ? [...expandedNodes, key]
      : expandedNodes.filter((other) => other !== key),
  });
}

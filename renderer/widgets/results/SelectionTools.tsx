import type { ReactNode } from 'react';
import { useCommand } from '../../state/commands';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';
import { canFollow, canOpenAsTable } from './actions';
import { activePath, type SelectedProps } from './selected';
import { isRange, useSelection } from './selection';

const GoToRowDialog = onDemand(async () => (await import('./GoToRowDialog')).GoToRowDialog);
const SelectionTotals = onDemand(async () => (await import('./SelectionTotals')).SelectionTotals);

/** The commands that act on the selection, and its totals in the status bar. */
export function SelectionTools(props: SelectedProps): ReactNode {
  const { results, actions, columns } = props;
  const selection = useSelection(results);
  const document = results.row(selection.active.row);
  const path = activePath(selection, columns);
  const { openTable, follow, findReferrers } = actions;
  const onCell = (applies: boolean, use: typeof openTable): (() => void) | undefined =>
    document && applies && use ? () => use(document, path) : undefined;
  useCommand('openAsTable', onCell(canOpenAsTable(document, path), openTable));
  useCommand('followReference', onCell(canFollow(actions, document, path), follow));
  useCommand('findReferrers', onCell(true, findReferrers));
  useCommand('goToRow', () =>
    openDialog((close) => <GoToRowDialog results={results} onClose={close} />),
  );
  return isRange(selection) && <SelectionTotals {...props} />;
}

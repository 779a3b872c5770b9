import {
  ChartColumn,
  CopyPlus,
  Ellipsis,
  Eye,
  MapPin,
  Pencil,
  PencilLine,
  Plus,
  Radio,
  Trash2,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Tab } from '../../../core/contract';
import { dependsOnFields } from '../../../core/query/understand';
import { reportError } from '../../state/api';
import { canRun, runCommand, useCommand } from '../../state/commands';
import { loadFields } from '../../state/fields/sampled-fields';
import { type ResultSet, useResults } from '../../state/result-set';
import { showDialog } from '../../state/screens';
import { compiledQuery, writeOutShorthand } from '../../state/tab/query';
import { sameTarget } from '../../state/target';
import { getTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { Badge } from '../../ui/Feedback';
import { type MenuEntry, openMenu } from '../../ui/overlays';
import { actOnSelection } from '../../widgets/results/actions';
import type { DocumentActions } from '../../widgets/results/document-actions';
import { useSelection } from '../../widgets/results/selection';
import type { WriteLimits } from './write-limits';

interface RowToolsProps {
  readonly tab: Tab;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly limits: WriteLimits;
  readonly insert: (() => void) | undefined;
}

async function deleteTabMatches({ id, target, query: typed }: Tab): Promise<void> {
  if (dependsOnFields(typed.filter)) writeOutShorthand(id, await loadFields(target));
  const now = getTab(id);
  const query = now && sameTarget(now.target, target) && compiledQuery(now.query).query;
  if (query) await (await import('./delete')).deleteMatches(target, query);
}

export function RowTools({ tab, results, actions, limits, insert }: RowToolsProps): ReactNode {
  useResults(results);
  const { row } = useSelection(results).active;
  const disabled = row >= results.length;
  const onActiveRow = (use: DocumentActions['open']): void =>
    void results.rows([row]).then(([document]) => document && use?.(document), reportError);
  useCommand('editDocument', disabled ? undefined : () => onActiveRow(actions.open));
  // While the filter has an error there is no query, so this never deletes more than is meant.
  const { query } = compiledQuery(tab.query);
  useCommand(
    'deleteMatches',
    query && !limits.locked ? () => deleteTabMatches(tab).catch(reportError) : undefined,
  );
  const picture = (dialog: 'chart' | 'map'): (() => void) | undefined =>
    query &&
    (() =>
      void import('../../state/tab/pictures')
        .then(({ picturedQuery }) => showDialog(dialog, picturedQuery(tab.id, tab.target, query)))
        .catch(reportError));
  useCommand('chartResults', picture('chart'));
  useCommand('mapResults', picture('map'));
  const moreEntries = (): MenuEntry[] => [
    { label: 'Find in the loaded rows', keys: 'CmdOrCtrl+F', run: () => runCommand('findInRows') },
    {
      label: 'Go to row…',
      keys: 'CmdOrCtrl+G',
      disabled: !canRun('goToRow'),
      run: () => runCommand('goToRow'),
    },
    'separator',
    { label: 'Chart the results…', icon: ChartColumn, disabled: !query, run: picture('chart') },
    { label: 'Map the results…', icon: MapPin, disabled: !query, run: picture('map') },
    { label: 'Watch changes', icon: Radio, run: () => runCommand('watchChanges') },
    'separator',
    actions.clone && {
      label: 'Clone',
      icon: CopyPlus,
      disabled,
      run: () => onActiveRow(actions.clone),
    },
    actions.update && {
      label: 'Update the selected documents',
      icon: PencilLine,
      disabled,
      run: () => actOnSelection({ results, actions }, 'update'),
    },
    'separator',
    !limits.locked && {
      label: 'Delete all matches…',
      danger: true,
      disabled: !query,
      run: () => runCommand('deleteMatches'),
    },
  ];
  return (
    <>
      {limits.readOnly && <Badge title={limits.readOnly}>Read-only</Badge>}
      {insert && (
        <Button small variant="quiet" icon={Plus} collapsible onClick={insert}>
          Insert
        </Button>
      )}
      <Button
        small
        variant="quiet"
        icon={actions.editField ? Pencil : Eye}
        collapsible
        disabled={disabled}
        onClick={() => onActiveRow(actions.open)}
      >
        {actions.editField ? 'Edit document' : 'View document'}
      </Button>
      {actions.remove && (
        <IconButton
          small
          icon={Trash2}
          label="Delete selected"
          disabled={disabled}
          onClick={() => actOnSelection({ results, actions }, 'remove')}
        />
      )}
      <IconButton
        small
        icon={Ellipsis}
        label="More actions"
        onClick={(event) => openMenu(event.currentTarget, moreEntries())}
      />
    </>
  );
}

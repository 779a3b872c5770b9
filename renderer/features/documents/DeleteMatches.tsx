import { ListX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Tab } from '../../../core/contract';
import { reportError } from '../../state/api';
import { useCommand } from '../../state/commands';
import { compiledQuery } from '../../state/tab/query';
import { IconButton } from '../../ui/Button';

/**
 * Deletes by the current filter. It is disabled while that has an error, so it never deletes more.
 */
export function DeleteMatches({ tab }: { readonly tab: Tab }): ReactNode {
  const { query } = compiledQuery(tab.query);
  const start =
    query &&
    ((): void =>
      void import('./delete')
        .then(({ deleteMatches }) => deleteMatches(tab.target, query))
        .catch(reportError));
  useCommand('deleteMatches', start);
  return (
    <IconButton
      small
      icon={ListX}
      label="Delete all matches…"
      title={query ? 'Delete all matches…' : 'Finish or correct the query first.'}
      disabled={!query}
      onClick={start}
    />
  );
}

import { Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ReferenceMatch } from '../../../../core/contract';
import { visibleName } from '../../../../core/display/visible-name';
import { PickList } from '../../../ui/PickList';

interface MatchListProps<Match extends ReferenceMatch> {
  /** The name of this database goes without saying. */
  readonly database: string;
  readonly matches: readonly Match[];
  readonly describe?: (match: Match) => string;
  readonly onPick: (match: Match) => void;
}

export function MatchList<Match extends ReferenceMatch>({
  database,
  matches,
  describe,
  onPick,
}: MatchListProps<Match>): ReactNode {
  const entries = matches.map((match) => ({
    key: JSON.stringify([match.database, match.collection, match.field]),
    run: () => onPick(match),
    content: (
      <>
        <Table2 />
        <span className="truncate">
          {match.database !== database && `${visibleName(match.database)}.`}
          {visibleName(match.collection)}
        </span>
        <code className="muted grow truncate">{match.field}</code>
        <span className="caption">{describe?.(match)}</span>
      </>
    ),
  }));
  return <PickList label="Collections" groups={{ '': entries }} />;
}

import { Database, RefreshCw } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { CollectionStats, Tab } from '../../../core/contract';
import { visibleName } from '../../../core/display/visible-name';
import type { IndexFinding } from '../../../core/indexes/findings';
import { useCommand } from '../../state/commands';
import type { DatabasePlace } from '../../state/pages';
import { showSection } from '../../state/screens';
import { openTab } from '../../state/workspace';
import { IconButton, RetryButton } from '../../ui/Button';
import { TextInput } from '../../ui/Controls';
import { BarCell, type DataColumn, DataTable, LinkCell } from '../../ui/DataTable';
import { Badge, EmptyState, ErrorNotice, ErrorState, Spinner } from '../../ui/Feedback';
import { formatBytes, formatCount, formatPeriodSince, plural } from '../../ui/format';
import { type OverviewRow, useOverview } from './use-overview';

const KIND_LABELS = { collection: '', view: 'View', timeseries: 'Time series' };

const FIGURES: readonly (readonly [string, keyof CollectionStats, (figure: number) => string])[] = [
  ['Documents', 'documents', formatCount],
  ['Data', 'dataBytes', formatBytes],
  ['On disk', 'storageBytes', formatBytes],
  ['Index size', 'indexBytes', formatBytes],
];

const describeFinding = ({ index, coveredBy, unusedSince = 0 }: IndexFinding): string =>
  coveredBy
    ? `${index} is covered by ${coveredBy}.`
    : `${index} was not used on this server ${formatPeriodSince(unusedSince)}.`;

function summarizeFindings(findings: readonly IndexFinding[]): string {
  const covered = findings.filter(({ coveredBy }) => coveredBy).length;
  const unused = findings.length - covered;
  return [covered > 0 && `${covered} covered`, unused > 0 && `${unused} unused`]
    .filter(Boolean)
    .join(', ');
}

function buildColumns(
  place: DatabasePlace,
  rows: readonly OverviewRow[],
): DataColumn<OverviewRow>[] {
  const open = ({ name }: OverviewRow): string => openTab({ ...place, collection: name });
  const figures = FIGURES.map(([title, key, format]): DataColumn<OverviewRow> => {
    const largest = rows.reduce((most, { stats }) => Math.max(most, stats?.[key] ?? 0), 0);
    return {
      title,
      width: 104,
      isNumber: true,
      sortBy: ({ stats }) => stats?.[key],
      cell: ({ stats }) =>
        stats && <BarCell share={stats[key] / largest}>{format(stats[key])}</BarCell>,
    };
  });
  return [
    {
      title: 'Collection',
      sortBy: ({ name }) => name,
      cell: (row) => (
        <span className="row">
          <LinkCell onClick={() => open(row)}>{visibleName(row.name)}</LinkCell>
          {KIND_LABELS[row.kind] && <Badge>{KIND_LABELS[row.kind]}</Badge>}
          {row.error && (
            <Badge tone="warning" title={row.error.message}>
              No figures
            </Badge>
          )}
        </span>
      ),
    },
    ...figures,
    {
      title: 'Indexes',
      width: 190,
      sortBy: ({ stats }) => stats?.indexes,
      cell: (row) => (
        <span className="row">
          {row.stats && formatCount(row.stats.indexes)}
          {row.findings && row.findings.length > 0 && (
            <LinkCell onClick={() => showSection(open(row), 'indexes')}>
              <Badge tone="warning" title={row.findings.map(describeFinding).join('\n')}>
                {summarizeFindings(row.findings)}
              </Badge>
            </LinkCell>
          )}
        </span>
      ),
    },
  ];
}

export function OverviewSection({ tab: { target } }: { readonly tab: Tab }): ReactNode {
  const { rows, busy, error, reload } = useOverview(target);
  const [search, setSearch] = useState('');
  useCommand('refresh', reload);
  const columns = useMemo(() => buildColumns(target, rows ?? []), [target, rows]);
  const shown = useMemo(
    () => rows?.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase())) ?? [],
    [rows, search],
  );
  if (!rows)
    return error ? (
      <ErrorState error={error}>
        <RetryButton onClick={reload} />
      </ErrorState>
    ) : (
      <EmptyState title="Listing the collections" />
    );
  const total = (key: keyof CollectionStats): number =>
    rows.reduce((sum, { stats }) => sum + (stats?.[key] ?? 0), 0);
  const problem = error ?? rows.find((row) => row.error)?.error;
  return (
    <div className="pane">
      <div className="toolbar">
        <TextInput
          small
          type="search"
          aria-label="Search the overview"
          placeholder="Search"
          value={search}
          onChange={setSearch}
        />
        <span role="status" className="caption grow truncate">
          {plural(rows.length, 'collection')}, {plural(total('documents'), 'document')},{' '}
          {formatBytes(total('storageBytes') + total('indexBytes'))} on disk with indexes
          {busy && ' so far'}
        </span>
        {busy && <Spinner />}
        <IconButton small icon={RefreshCw} label="Refresh" keys="F5" onClick={reload} />
      </div>
      {problem && <ErrorNotice flush error={problem} />}
      {rows.length === 0 ? (
        <EmptyState icon={Database} title={`${target.database} has no collections`} />
      ) : (
        <DataTable
          label="Database overview"
          rows={shown}
          columns={columns}
          rowKey={({ name }) => name}
        />
      )}
    </div>
  );
}

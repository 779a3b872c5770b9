import { RefreshCw, Timer } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { decodeStored } from '../../../core/bson';
import type { Tab, Target } from '../../../core/contract';
import type { SlowQueryGroup } from '../../../core/server/slow-queries';
import { printDocument } from '../../../core/syntax';
import { call } from '../../state/api';
import { useCommand } from '../../state/commands';
import { noteProfiler } from '../../state/profiler';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { Segmented } from '../../ui/Controls';
import { BarCell, type DataColumn, DataTable, LinkCell } from '../../ui/DataTable';
import { EmptyState, ErrorNotice, ErrorState } from '../../ui/Feedback';
import { formatCount, formatDuration } from '../../ui/format';
import { CodeView, Highlighted } from '../../widgets/code/Code';
import { DetailsBelow } from '../../widgets/DetailsBelow';
import { openSlowQuery } from './open-query';
import { ProfilerSwitch } from './ProfilerSwitch';

const SOURCES = [
  { value: 'log', label: "Server's log" },
  { value: 'profiler', label: 'Profiler' },
] as const;

const WHEN_EMPTY = {
  log: 'The server keeps only its last 1,024 lines in memory. The profiler records more.',
  profiler: 'While the profiler is on, it records the slow operations of this database.',
};

const groupKey = ({ collection, operation, shape }: SlowQueryGroup): string =>
  JSON.stringify([collection, operation, shape]);

function buildColumns(
  target: Target,
  longest: number,
  onChoose: (group: SlowQueryGroup) => void,
): DataColumn<SlowQueryGroup>[] {
  return [
    {
      title: 'Query',
      sortBy: groupKey,
      cell: (group) => (
        <LinkCell onClick={() => onChoose(group)}>
          <code title={group.shape.slice(0, 2000)}>
            {group.collection}.{group.operation} <Highlighted text={group.shape.slice(0, 300)} />
          </code>
        </LinkCell>
      ),
    },
    {
      title: 'Total time',
      width: 104,
      isNumber: true,
      sortBy: (group) => group.totalMillis,
      cell: ({ totalMillis }) => (
        <BarCell share={totalMillis / longest}>{formatDuration(totalMillis)}</BarCell>
      ),
    },
    {
      title: 'Runs',
      width: 68,
      isNumber: true,
      sortBy: (group) => group.count,
      cell: ({ count }) => formatCount(count),
    },
    {
      title: 'Slowest',
      width: 84,
      isNumber: true,
      sortBy: (group) => group.slowestMillis,
      cell: ({ slowestMillis }) => formatDuration(slowestMillis),
    },
    {
      title: 'Plan',
      width: 104,
      sortBy: (group) => group.plan,
      cell: ({ plan }) => <span title={plan}>{plan}</span>,
    },
    {
      title: 'Action',
      width: 90,
      cell: ({ collection, query }) => (
        <Button
          small
          disabled={!query}
          title={
            query
              ? 'Open the slowest run in a new tab, and explain it'
              : 'It has no query, or the server recorded only a part of it.'
          }
          onClick={() => query && openSlowQuery({ ...target, collection }, query)}
        >
          Explain
        </Button>
      ),
    },
  ];
}

export function SlowQueriesSection({ tab: { target } }: { readonly tab: Tab }): ReactNode {
  const display = useSettings();
  const profiler = useLoaded(
    useCallback(async () => noteProfiler(target, await call('server/profiler', target)), [target]),
  );
  const [picked, setPicked] = useState<'log' | 'profiler'>();
  const source = picked ?? (profiler.value?.level ? 'profiler' : 'log');
  const {
    value: groups,
    error,
    busy,
    reload,
  } = useLoaded(
    useCallback(() => call('server/slow-queries', { ...target, source }), [target, source]),
  );
  const [chosen, setChosen] = useState<SlowQueryGroup>();
  const refresh = (): void => {
    profiler.reload();
    reload();
  };
  useCommand('refresh', refresh);
  const columns = useMemo(
    () => buildColumns(target, groups?.[0]?.totalMillis ?? 0, setChosen),
    [target, groups],
  );
  const content = (): ReactNode => {
    if (error) return <ErrorState error={error} />;
    if (!groups) return <EmptyState title="Asking the server" />;
    if (groups.length === 0)
      return (
        <EmptyState icon={Timer} title="No slow queries were found" detail={WHEN_EMPTY[source]} />
      );
    return (
      <DetailsBelow
        title={
          chosen &&
          `The slowest run. All runs read ${formatCount(chosen.examined)} documents and returned ${formatCount(chosen.returned)}.${chosen.applications.length > 0 ? ` Sent by ${chosen.applications.join(', ')}.` : ''}`
        }
        details={
          chosen && (
            <CodeView
              label="Command"
              text={printDocument(decodeStored(chosen.command), 'shell', display)}
            />
          )
        }
        onClose={() => setChosen(undefined)}
      >
        <DataTable
          label="Slow queries"
          rows={groups}
          columns={columns}
          rowKey={groupKey}
          currentKey={chosen && groupKey(chosen)}
          onRowClick={setChosen}
        />
      </DetailsBelow>
    );
  };
  return (
    <div className="pane">
      <div className="toolbar">
        <Segmented label="Source" value={source} options={SOURCES} onChange={setPicked} />
        <span className="grow" />
        {profiler.value && (
          <ProfilerSwitch
            target={target}
            state={profiler.value}
            onDone={() => {
              setPicked(profiler.value?.level ? source : undefined);
              refresh();
            }}
          />
        )}
        <IconButton
          small
          icon={RefreshCw}
          label="Refresh"
          keys="F5"
          busy={busy}
          onClick={refresh}
        />
      </div>
      {profiler.error && source === 'profiler' && !error && (
        <ErrorNotice flush error={profiler.error} />
      )}
      {content()}
    </div>
  );
}

import { Coffee, Pause, Play } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import type { RequestOutput, RunningOperation, Tab, Target } from '../../../core/contract';
import { call } from '../../state/api';
import { getConnection, useConnection } from '../../state/connections';
import { usePolling } from '../../state/use-polling';
import { Button } from '../../ui/Button';
import { Checkbox } from '../../ui/Controls';
import { type DataColumn, DataTable, LinkCell } from '../../ui/DataTable';
import { Badge, EmptyState, ErrorNotice, ErrorState, Notice } from '../../ui/Feedback';
import { formatDuration, plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView } from '../../widgets/code/Code';
import { confirmAction } from '../../widgets/confirm';
import { DetailsBelow } from '../../widgets/DetailsBelow';

const PAUSE_MS = 1000;

const operationKey = ({ key }: RunningOperation): string => `${key.opid}`;

const describeOperation = ({ kind, namespace, millis, client }: RunningOperation): string =>
  `${kind}${namespace && ` on ${namespace}`}, running for ${formatDuration(millis)}${client && `, from ${client}`}`;

function askToEnd(target: Target, operation: RunningOperation): void {
  const connection = getConnection(target.connectionId);
  void confirmAction({
    title: 'End this operation?',
    action: 'End operation',
    danger: true,
    width: 600,
    mustType: connection?.production ? connection.name : undefined,
    children: (
      <>
        <TargetLine target={target} />
        <p className="selectable">{describeOperation(operation)}</p>
        <CodeView boxed label="Command" text={operation.command} />
        <Notice tone="warning">
          Its program gets an error. What it has written outside a transaction stays written. There
          is no undo.
        </Notice>
      </>
    ),
    run: async (typed) => {
      const wasRunning = await call('server/end-operation', {
        connectionId: target.connectionId,
        key: operation.key,
        typed,
      });
      showToast({
        tone: wasRunning ? 'success' : 'info',
        message: wasRunning
          ? 'The server was told to end the operation.'
          : 'The operation had ended already.',
      });
    },
  });
}

const titled = (text: string): ReactNode => <span title={text}>{text}</span>;

function buildColumns(
  target: Target,
  readOnly: boolean,
  onChoose: (operation: RunningOperation) => void,
): DataColumn<RunningOperation>[] {
  return [
    {
      title: 'Operation',
      width: 120,
      sortBy: ({ kind }) => kind,
      cell: (row) => <LinkCell onClick={() => onChoose(row)}>{row.kind}</LinkCell>,
    },
    {
      title: 'Collection',
      sortBy: ({ namespace }) => namespace,
      cell: ({ namespace }) => titled(namespace),
    },
    {
      title: 'Time',
      width: 84,
      isNumber: true,
      sortBy: ({ millis }) => millis,
      cell: ({ millis }) => formatDuration(millis),
    },
    {
      title: 'Plan',
      sortBy: ({ plan }) => plan,
      cell: ({ plan, isWaitingForLock }) =>
        isWaitingForLock ? (
          <Badge tone="warning" title={plan}>
            Waits for a lock
          </Badge>
        ) : (
          titled(plan)
        ),
    },
    { title: 'Client', sortBy: ({ client }) => client, cell: ({ client }) => titled(client) },
    {
      title: 'Action',
      width: 132,
      cell: (row) =>
        row.isEnding ? (
          <Badge>Ending</Badge>
        ) : (
          <Button
            small
            disabled={readOnly || row.isBackground || row.isIndexBuilder}
            title={
              readOnly
                ? 'This connection is read-only.'
                : row.isBackground
                  ? 'The server needs this operation.'
                  : row.isIndexBuilder
                    ? 'To stop an index build, drop the index.'
                    : undefined
            }
            onClick={() => askToEnd(target, row)}
          >
            End operation
          </Button>
        ),
    },
  ];
}

export function OperationsSection({ tab: { target } }: { readonly tab: Tab }): ReactNode {
  const { connectionId } = target;
  const readOnly = useConnection(connectionId)?.readOnly ?? false;
  const [list, setList] = useState<RequestOutput<'server/operations'>>();
  const [isPaused, setPaused] = useState(false);
  const [showsBackground, setShowsBackground] = useState(false);
  const [chosen, setChosen] = useState<RunningOperation>();
  const poll = useCallback(
    async (): Promise<void> => setList(await call('server/operations', { connectionId })),
    [connectionId],
  );
  const error = usePolling(isPaused ? undefined : poll, PAUSE_MS);
  const columns = useMemo(() => buildColumns(target, readOnly, setChosen), [target, readOnly]);
  if (!list) return error ? <ErrorState error={error} /> : <EmptyState title="Asking the server" />;
  const rows = list.operations.filter(({ isBackground }) => showsBackground || !isBackground);
  const live = chosen && list.operations.find((row) => operationKey(row) === operationKey(chosen));
  return (
    <div className="pane">
      <div className="toolbar">
        <span className="caption grow">
          {plural(rows.length, 'operation')}
          {isPaused && ', paused'}
        </span>
        <Checkbox checked={showsBackground} onChange={setShowsBackground}>
          Show background work
        </Checkbox>
        <Button
          small
          variant="quiet"
          icon={isPaused ? Play : Pause}
          onClick={() => setPaused(!isPaused)}
        >
          {isPaused ? 'Resume' : 'Pause'}
        </Button>
      </div>
      {error && <ErrorNotice flush error={error} />}
      {list.onlyOwn && (
        <Notice flush tone="info" hint="The role clusterMonitor has it.">
          You see only your own operations, because this user lacks the right inprog on the cluster.
        </Notice>
      )}
      <DetailsBelow
        title={chosen && (live ? describeOperation(live) : `This ${chosen.kind} has ended.`)}
        details={chosen && <CodeView label="Command" text={chosen.command} />}
        onClose={() => setChosen(undefined)}
      >
        <DataTable
          label="Running operations"
          rows={rows}
          columns={columns}
          rowKey={operationKey}
          currentKey={chosen && operationKey(chosen)}
          onRowClick={setChosen}
        />
        {rows.length === 0 && (
          <EmptyState
            icon={Coffee}
            title="Nothing is running"
            detail="The list follows the server every second."
          />
        )}
      </DetailsBelow>
    </div>
  );
}

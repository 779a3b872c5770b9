import { type ReactNode, useCallback, useState } from 'react';
import type { ReplicaMember, ServerReading, Tab } from '../../../core/contract';
import { call } from '../../state/api';
import { usePolling } from '../../state/use-polling';
import { Badge, EmptyState, ErrorNotice, ErrorState, Notice } from '../../ui/Feedback';
import { formatAge, formatBytes, formatCount, formatDuration } from '../../ui/format';
import table from '../../ui/Table.module.css';
import { LiveChart, type LivePoint, SHOWN_SECONDS } from './LiveChart';
import styles from './Server.module.css';

const PAUSE_MS = 1000;

const MEGABYTE = 1024 * 1024;

const recent = <Item,>(items: readonly Item[], next: Item): Item[] => [
  ...items.slice(-SHOWN_SECONDS),
  next,
];

/** A restart or another host starts the counters again, and then no rate can be given. */
function operationRates(readings: readonly ServerReading[]): LivePoint[] {
  return readings.flatMap(({ at, host, uptimeSeconds, operations }, index) => {
    const previous = readings[index - 1];
    if (
      !previous ||
      previous.host !== host ||
      previous.uptimeSeconds > uptimeSeconds ||
      at <= previous.at
    )
      return [];
    const rates = Object.entries(operations).map(([kind, count]) => [
      kind,
      (Math.max(0, count - (previous.operations[kind] ?? count)) * 1000) / (at - previous.at),
    ]);
    return [{ at, values: Object.fromEntries(rates) }];
  });
}

export function StatusSection({ tab }: { readonly tab: Tab }): ReactNode {
  const { connectionId } = tab.target;
  const [readings, setReadings] = useState<readonly ServerReading[]>([]);
  const [sets, setSets] = useState<readonly { at: number; members: readonly ReplicaMember[] }[]>(
    [],
  );
  const error = usePolling(
    useCallback(async () => {
      const reading = await call('server/status', { connectionId });
      setReadings((all) => recent(all, reading));
    }, [connectionId]),
    PAUSE_MS,
  );
  const membersError = usePolling(
    useCallback(async () => {
      const members = await call('server/members', { connectionId });
      setSets((all) => recent(all, { at: Date.now(), members }));
    }, [connectionId]),
    PAUSE_MS,
  );
  const latest = readings.at(-1);
  const members = sets.at(-1)?.members ?? [];
  if (!latest)
    return error ? <ErrorState error={error} /> : <EmptyState title="Asking the server" />;
  const points = (read: (reading: ServerReading) => LivePoint['values']): LivePoint[] =>
    readings.map((reading) => ({ at: reading.at, values: read(reading) }));
  const lags = sets.map(({ at, members: all }) => ({
    at,
    values: Object.fromEntries(all.map(({ name, lagSeconds }) => [name, lagSeconds])),
  }));
  const unreachable = members.filter(({ isHealthy }) => !isHealthy).map(({ name }) => name);
  const problem = error ?? membersError;
  return (
    <div className="pane">
      <div className="toolbar caption">
        {latest.host}, started {formatAge(Date.now() - latest.uptimeSeconds * 1000)}. The figures
        include Docent's own requests.
      </div>
      {problem && <ErrorNotice flush error={problem} />}
      {unreachable.length > 0 && (
        <Notice flush tone="warning">{`The server cannot reach ${unreachable.join(', ')}.`}</Notice>
      )}
      <section aria-label="Live figures" tabIndex={0} className={`scroll ${styles.cards}`}>
        <LiveChart
          title="Operations per second"
          points={operationRates(readings)}
          format={formatCount}
        />
        <LiveChart
          title="Connections"
          points={points(({ connections, activeConnections }) => ({
            open: connections,
            active: activeConnections,
          }))}
          format={formatCount}
        />
        <LiveChart
          title="Memory"
          points={points(({ residentBytes, cacheBytes }) => ({
            resident: residentBytes && residentBytes / MEGABYTE,
            cache: cacheBytes && cacheBytes / MEGABYTE,
          }))}
          format={(megabytes) =>
            megabytes < 10_000 ? `${formatCount(megabytes)} MB` : formatBytes(megabytes * MEGABYTE)
          }
        />
        {members.length > 0 && (
          <LiveChart
            title="Replication lag"
            points={lags}
            format={(seconds) => `${Math.round(seconds)} s`}
          />
        )}
        {members.length > 0 && <Members members={members} />}
      </section>
    </div>
  );
}

function Members({ members }: { readonly members: readonly ReplicaMember[] }): ReactNode {
  return (
    <div className={styles.members}>
      <table aria-label="Members" className={table.table}>
        <thead>
          <tr>
            <th>Member</th>
            <th>State</th>
            <th className={table.number}>Lag</th>
          </tr>
        </thead>
        <tbody>
          {members.map(({ name, state, isHealthy, lagSeconds, message }) => (
            <tr key={name}>
              <td className="selectable">{name}</td>
              <td>
                <Badge
                  tone={
                    !isHealthy
                      ? 'danger'
                      : state === 'PRIMARY'
                        ? 'success'
                        : /SECONDARY|ARBITER/.test(state)
                          ? undefined
                          : 'warning'
                  }
                >
                  {state}
                </Badge>{' '}
                <span className="muted">{message}</span>
              </td>
              <td className={table.number}>
                {lagSeconds !== undefined &&
                  (lagSeconds > 0 ? formatDuration(lagSeconds * 1000) : 'none')}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

import { Timer } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { call } from '../../state/api';
import { useConnections } from '../../state/connections';
import { logged } from '../../state/log';
import { openPage } from '../../state/pages';
import { noteProfiler } from '../../state/profiler';
import { useWorkspace } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { openMenu } from '../../ui/overlays';

/** A restart of the server turns its profilers off, so they are read again when it comes into reach. */
function useProfilerCheck(): void {
  const reachable = useConnections(({ all }) =>
    all.flatMap(({ id, state }) => (state.status === 'open' && !state.lost ? id : [])).join(' '),
  );
  useEffect(() => {
    for (const place of useWorkspace.getState().profiled ?? []) {
      if (!reachable.split(' ').includes(place.connectionId)) continue;
      call('server/profiler', place).then(
        (state) => noteProfiler(place, state),
        logged('read the profiler'),
      );
    }
  }, [reachable]);
}

/** Stays in the status bar while a profiler is on, since that slows the server down. */
export function ProfilerMark(): ReactNode {
  useProfilerCheck();
  const profiled = useWorkspace((workspace) => workspace.profiled);
  const connections = useConnections(({ all }) => all);
  const entries = (profiled ?? []).flatMap((place) => {
    const connection = connections.find(({ id }) => id === place.connectionId);
    return connection
      ? [{ label: `${connection.name} › ${place.database}`, run: () => openPage(place, 'slow') }]
      : [];
  });
  return (
    entries.length > 0 && (
      <Button
        small
        variant="quiet"
        icon={Timer}
        style={{ color: 'var(--warning)' }}
        title={entries.map(({ label }) => label).join('\n')}
        onClick={({ currentTarget }) =>
          entries.length > 1 ? openMenu(currentTarget, entries) : entries[0]?.run()
        }
      >
        Profiler on
      </Button>
    )
  );
}

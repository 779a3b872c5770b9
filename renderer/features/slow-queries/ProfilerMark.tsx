import { Timer } from 'lucide-react';
import type { ReactNode } from 'react';
import { useConnections } from '../../state/connections';
import { openPage } from '../../state/pages';
import { useWorkspace } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { openMenu } from '../../ui/overlays';

/** Stays in the status bar while a profiler is on, since that slows the server down. */
export function ProfilerMark(): ReactNode {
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

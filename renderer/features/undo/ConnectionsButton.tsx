import type { ReactNode } from 'react';
import { call, reportError } from '../../state/api';
import { useConnections } from '../../state/connections';
import { Button } from '../../ui/Button';
import { openMenu } from '../../ui/overlays';

/** Chooses the connections whose old documents may be kept on this computer. */
export function ConnectionsButton(): ReactNode {
  const servers = useConnections().all.filter(({ kind }) => kind === 'server');
  const list = (at: Element): void =>
    openMenu(
      at,
      servers.map(({ id, name, keepsUndo }) => ({
        label: name,
        checked: keepsUndo,
        run: () =>
          void call('undo/keep', { connectionId: id, keepsUndo: !keepsUndo }).catch(reportError),
      })),
    );
  const kept = servers.filter(({ keepsUndo }) => keepsUndo).length;
  return (
    servers.length > 0 && (
      <Button variant="quiet" aria-haspopup="menu" onClick={(event) => list(event.currentTarget)}>
        History is on for {kept === servers.length ? 'all' : `${kept} of ${servers.length}`}{' '}
        connections…
      </Button>
    )
  );
}

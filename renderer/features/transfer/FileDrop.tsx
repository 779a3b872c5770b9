import { Upload } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { useCommand } from '../../state/commands';
import { useConnection } from '../../state/connections';
import { admitDrop, hasFiles } from '../../state/files';
import { formatNamespace } from '../../state/target';
import { openImport } from '../../state/transfer';
import { getTab, useActiveCollection, useWorkspace } from '../../state/workspace';
import { EmptyState } from '../../ui/Feedback';
import { showToast, useOverlays } from '../../ui/overlays';
import styles from './FileDrop.module.css';

/** A file dropped anywhere on the window is offered for import into the open collection. */
export function FileDrop(): ReactNode {
  const target = useActiveCollection();
  const [hovering, setHovering] = useState(false);
  const readOnly = useConnection(target?.connectionId)?.readOnly;
  // The Documents section answers the command itself.
  const isElsewhere = useWorkspace(
    ({ activeTabId = '' }) => getTab(activeTabId)?.section !== 'documents',
  );
  useCommand(
    'importFile',
    target && isElsewhere && !readOnly ? () => openImport(target) : undefined,
  );
  useEffect(() => {
    const listening = new AbortController();
    const listen = (
      type: 'dragover' | 'dragleave' | 'drop',
      handle: (event: DragEvent) => void,
    ): void =>
      window.addEventListener(
        type,
        (event) => {
          if (!hasFiles(event)) return;
          event.preventDefault();
          if (useOverlays.getState().dialogs.length === 0) handle(event);
        },
        { signal: listening.signal },
      );
    listen('dragover', () => setHovering(true));
    listen('dragleave', ({ relatedTarget }) => relatedTarget || setHovering(false));
    listen('drop', ({ dataTransfer }) => {
      setHovering(false);
      const [file, another] = dataTransfer?.files ?? [];
      if (another) showToast({ tone: 'warning', message: 'Drop one file at a time.' });
      else if (file && target) openImport(target, admitDrop(file));
    });
    return () => listening.abort();
  }, [target]);
  return (
    hovering && (
      <div className={styles.drop}>
        <EmptyState
          icon={Upload}
          title={target ? `Import into ${formatNamespace(target)}` : 'Open a collection first'}
          detail={
            target
              ? 'JSON, CSV, Excel, XML or BSON. You see a preview first.'
              : 'Or choose Import in the menu of a database.'
          }
        />
      </div>
    )
  );
}

import { Upload } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { ChosenFile } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { namespaceOf } from '../../app/target';
import { useActiveTab } from '../../app/workspace';
import { EmptyState } from '../../ui/Feedback';
import { showToast, useOverlays } from '../../ui/overlays';
import styles from './FileDrop.module.css';
import { openImport } from './open';

export const hasFiles = ({ dataTransfer }: Pick<DragEvent, 'dataTransfer'>): boolean =>
  dataTransfer?.types.includes('Files') ?? false;

export async function admitDrop(file: File): Promise<ChosenFile> {
  const reply = await window.docent.admitDrop(file);
  if (reply.ok) return reply.value as ChosenFile;
  throw new DocentError(reply.error.code, reply.error.message, reply.error.hint);
}

/** A file dropped anywhere on the window is offered for import into the open collection. */
export function FileDrop(): ReactNode {
  const target = useActiveTab()?.target;
  const [hovering, setHovering] = useState(false);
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
          title={target ? `Import into ${namespaceOf(target)}` : 'Open a collection first'}
          detail={
            target
              ? 'JSON, CSV, TSV or BSON. You see a preview first.'
              : 'Or choose Import in the menu of a database.'
          }
        />
      </div>
    )
  );
}

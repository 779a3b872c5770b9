import type { Target } from '../../../core/contract';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';

const FilesDialog = onDemand(async () => (await import('./FilesDialog')).FilesDialog);

/** Opens a database's GridFS buckets, at the one that `collection` belongs to, if any. */
export function openFiles({
  connectionId,
  database,
  collection,
}: Omit<Target, 'collection'> & Partial<Target>): void {
  const bucket = /^(.+)\.(files|chunks)$/.exec(collection ?? '')?.[1];
  void openDialog((close) => (
    <FilesDialog connectionId={connectionId} database={database} first={bucket} onClose={close} />
  ));
}

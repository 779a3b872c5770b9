import { type ReactNode, useState } from 'react';
import { BACKUP_LAYOUTS } from '../../../../core/transfer';
import { call } from '../../../state/api';
import { showSaved } from '../../../state/files';
import type { SharedDialogProps } from '../../../state/screens';
import { Checkbox, Segmented, toOptions } from '../../../ui/Controls';
import { formatBytes, plural } from '../../../ui/format';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import shared from '../Transfer.module.css';
import { TransferDialog, type TransferRunner } from '../TransferDialog';
import { CollectionTable, ListedCollections } from './CollectionTable';
import { useCollections, useTicks } from './use-collections';

/** The local date and time, such as `2031-05-06-1430`. */
function timeStamp(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  return local.slice(0, 16).replace('T', '-').replace(':', '');
}

export function BackupDialog({ scope, onClose }: SharedDialogProps<'backup'>): ReactNode {
  const { connectionId, database } = scope;
  const [layout, setLayout] = useState<keyof typeof BACKUP_LAYOUTS>('archive');
  const [gzip, setGzip] = useState(true);
  const collections = useCollections(scope);
  const ticks = useTicks(collections.value, scope.collection);
  const flags = [gzip && '--gzip', layout === 'archive' ? '--archive=FILE' : 'FOLDER'];

  const run = async ({ watch }: TransferRunner): Promise<boolean> => {
    const ending = layout === 'folder' ? '' : `.archive${gzip ? '.gz' : ''}`;
    const file = await call('files/choose-new', { name: `${database}-${timeStamp()}${ending}` });
    if (!file) return false;
    const input = {
      connectionId,
      database,
      collections: [...ticks.ticked],
      layout,
      gzip,
      file: file.token,
    };
    const done = await watch(`Backing up ${database}`, (job) => call('backup/run', input, job));
    const amount = `${plural(done.collections, 'collection')} with ${plural(done.documents, 'document')}`;
    showSaved(`Backed up ${amount} to ${file.name}, ${formatBytes(done.bytes)}.`, file);
    return true;
  };

  return (
    <TransferDialog
      title={`Back up ${database}`}
      width={600}
      action="Back up…"
      ready={ticks.ticked.length > 0}
      footnote={<code className="truncate">mongorestore {flags.filter(Boolean).join(' ')}</code>}
      run={run}
      onClose={onClose}
    >
      <TargetLine target={{ connectionId, database, collection: '*' }} />
      <div className={shared.preview}>
        <ListedCollections listing={collections}>
          {(listed) => <CollectionTable collections={listed} {...ticks} />}
        </ListedCollections>
      </div>
      <div className={shared.checks}>
        <Segmented
          label="Layout"
          value={layout}
          options={toOptions(BACKUP_LAYOUTS)}
          onChange={setLayout}
        />
        <Checkbox checked={gzip} onChange={setGzip}>
          Compress with gzip
        </Checkbox>
      </div>
      <p className="caption">
        It keeps every byte, with indexes and options, as mongodump does. Collections are read one
        after another, so a write during the backup may be in it or not.
      </p>
    </TransferDialog>
  );
}

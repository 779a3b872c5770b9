import { ArchiveRestore, FileArchive, FolderOpen } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import type { BackupContents, ChosenFile } from '../../../../core/contract';
import { call, reportError } from '../../../state/api';
import type { SharedDialogProps } from '../../../state/screens';
import { useLoaded } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { Select } from '../../../ui/Controls';
import { EmptyState, ErrorState, Notice } from '../../../ui/Feedback';
import shared from '../Transfer.module.css';
import { RestoreForm } from './RestoreForm';

export function RestoreDialog({ scope, onClose }: SharedDialogProps<'restore'>): ReactNode {
  const [file, setFile] = useState<ChosenFile>();
  const [chosenSource, setSource] = useState(scope.database);
  const [place, setPlace] = useState({
    connectionId: scope.connectionId,
    database: scope.database,
  });
  const inspect = useCallback(
    async (signal: AbortSignal): Promise<BackupContents | undefined> =>
      file && call('backup/inspect', { file: file.token }, { signal }),
    [file],
  );
  const { value, busy, error } = useLoaded(inspect);
  const contents = busy || error ? undefined : value;
  const databases = contents?.databases ?? [];
  const source =
    databases.find(({ name }) => name === chosenSource) ??
    databases.find(({ name }) => !/^(admin|config|local)$/.test(name)) ??
    databases[0];
  const choose = (kind: 'archive' | 'folder'): void =>
    void call('files/choose', { for: kind }).then(
      ([chosen]) => chosen && setFile(chosen),
      reportError,
    );
  const buttons = (
    <>
      <Button small={file !== undefined} icon={FileArchive} onClick={() => choose('archive')}>
        Choose an archive…
      </Button>
      <Button small={file !== undefined} icon={FolderOpen} onClick={() => choose('folder')}>
        Choose a folder…
      </Button>
    </>
  );
  const header = file && (
    <>
      <div className={`row ${shared.file}`}>
        <ArchiveRestore />
        <span className="truncate">{file.name}</span>
        {databases.length > 1 && (
          <Select
            small
            aria-label="Database in the backup"
            value={source?.name ?? ''}
            options={databases.map(({ name }) => ({ value: name, label: name }))}
            onChange={setSource}
          />
        )}
        {databases.length === 1 && (
          <span className="caption truncate">The database {source?.name}</span>
        )}
        <span className="grow" />
        {buttons}
      </div>
      {contents?.notes[0] && <Notice tone="info">{contents.notes.join(' ')}</Notice>}
    </>
  );
  const waiting = error ? <ErrorState error={error} /> : <EmptyState title="Reading the backup" />;
  const invitation = (
    <EmptyState
      icon={ArchiveRestore}
      title="Choose a backup"
      detail="Docent restores what it or mongodump has written, gzipped or not. You see its effect first."
    >
      {buttons}
    </EmptyState>
  );
  return (
    <RestoreForm
      title="Restore a backup"
      verb="Restore"
      from={file && source && { file: file.token, database: source.name }}
      collections={source?.collections}
      to={{ ...place, database: place.database ?? source?.name ?? '' }}
      onMove={(to) =>
        setPlace({ ...to, database: source || to.database ? to.database : undefined })
      }
      header={header}
      placeholder={file ? waiting : invitation}
      onClose={onClose}
    />
  );
}

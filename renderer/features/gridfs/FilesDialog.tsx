import {
  ChevronLeft,
  ChevronRight,
  FolderOpen,
  FolderPlus,
  RefreshCw,
  SearchX,
  Upload,
} from 'lucide-react';
import { type DragEvent, type ReactNode, useCallback, useEffect, useMemo, useState } from 'react';
import type { ChosenFile, RequestOutput } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { useConnection } from '../../state/connections';
import { admitDrop, hasFiles } from '../../state/files';
import { useJobGroup } from '../../state/jobs';
import type { SharedDialogProps } from '../../state/screens';
import { onDataChanged } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { Field, Select, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { openDialog } from '../../ui/overlays';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { JobProgress } from '../../widgets/JobProgress';
import { type Bucket, download, FILE_JOBS, remove, upload } from './actions';
import { FileList, idOf } from './FileList';
import styles from './Files.module.css';
import { FileView } from './FileView';

const DEFAULT_BUCKET = 'fs';

function NewBucket({ onClose }: { readonly onClose: (name?: string) => void }): ReactNode {
  const [name, setName] = useState('');
  return (
    <ActionDialog
      title="New bucket"
      action="Open"
      ready={name.trim() !== ''}
      run={async () => onClose(name.trim())}
      onClose={() => onClose()}
    >
      <Field label="Name" help="The bucket is created when you upload its first file.">
        <TextInput mono autoFocus value={name} onChange={setName} />
      </Field>
    </ActionDialog>
  );
}

export function FilesDialog({ scope, onClose }: SharedDialogProps<'gridFiles'>): ReactNode {
  const { connectionId, database, collection = '' } = scope;
  const first = /^(.+)\.(files|chunks)$/.exec(collection)?.[1];
  const { production = false, readOnly } = useConnection(connectionId) ?? {};
  const [job] = useJobGroup(FILE_JOBS);
  const [{ picked, search, skips }, setPlace] = useState({
    picked: first,
    search: '',
    skips: [] as number[],
  });
  const [chosenId, setChosenId] = useState<string>();
  const buckets = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<string[]> =>
        call('gridfs/buckets', { connectionId, database }, { signal }),
      [connectionId, database],
    ),
  );
  const bucket = picked ?? buckets.value?.[0] ?? DEFAULT_BUCKET;
  const at = useMemo(() => ({ connectionId, database, bucket }), [connectionId, database, bucket]);
  const skip = skips.at(-1) ?? 0;
  const listing = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<RequestOutput<'gridfs/list'> & { at: Bucket }> => ({
        ...(await call('gridfs/list', { ...at, search, skip }, { signal })),
        at,
      }),
      [at, search, skip],
    ),
    search ? 200 : 0,
  );
  // Another bucket's files must never be acted on under this bucket's name.
  const { files, more } =
    listing.value?.at === at ? listing.value : { files: undefined, more: false };
  const chosen = files?.find((file) => idOf(file) === chosenId) ?? files?.[0];
  const open = (name: string | undefined): void =>
    setPlace({ picked: name ?? picked, search: '', skips: [] });
  const turnTo = (next: number[]): void => setPlace({ picked, search, skips: next });
  const refresh = (): void => {
    setPlace((place) => ({ ...place, picked: place.picked ?? bucket }));
    buckets.reload();
    listing.reload();
  };
  useEffect(() =>
    onDataChanged(
      (scope) => scope.connectionId === connectionId && scope.database === database && refresh(),
    ),
  );
  const add = (picking: Promise<ChosenFile[]>): void =>
    void picking.then((picks) => upload(at, picks, production)).catch(reportError);
  const drop = (event: DragEvent): void => {
    if (hasFiles(event) && !readOnly)
      add(Promise.all(Array.from(event.dataTransfer.files, admitDrop)));
  };

  const footer = (
    <>
      <div className="grow">
        {job ? <JobProgress job={job} /> : <TargetLine target={{ ...at, collection: bucket }} />}
      </div>
      {files && (more || skip > 0) && (
        <>
          <span className="caption">
            {formatCount(skip + 1)} to {formatCount(skip + files.length)}
          </span>
          <IconButton
            icon={ChevronLeft}
            label="Previous files"
            disabled={skip === 0}
            onClick={() => turnTo(skips.slice(0, -1))}
          />
          <IconButton
            icon={ChevronRight}
            label="Next files"
            disabled={!more}
            onClick={() => turnTo([...skips, skip + files.length])}
          />
        </>
      )}
      <Button onClick={() => onClose()}>Done</Button>
    </>
  );
  return (
    <Dialog title={`GridFS files in ${database}`} width={960} onClose={onClose} footer={footer}>
      <div className="row">
        <Select
          aria-label="Bucket"
          className={styles.bucket}
          value={bucket}
          options={[...new Set([...(buckets.value ?? []), bucket])].map((value) => ({
            value,
            label: value,
          }))}
          onChange={open}
        />
        <IconButton
          icon={FolderPlus}
          label="New bucket…"
          disabled={readOnly}
          onClick={() => openDialog<string>((close) => <NewBucket onClose={close} />).then(open)}
        />
        <TextInput
          autoFocus
          type="search"
          className="grow"
          aria-label="Search file names"
          placeholder="Search file names"
          value={search}
          onChange={(text) => setPlace({ picked, search: text, skips: [] })}
        />
        <IconButton icon={RefreshCw} label="Refresh" onClick={refresh} />
        <Button
          variant="primary"
          icon={Upload}
          disabled={readOnly}
          onClick={() => add(call('files/choose', { for: 'upload' }))}
        >
          Upload…
        </Button>
      </div>
      <section aria-label="Bucket content" className={styles.browser} onDrop={drop}>
        {listing.error ? (
          <ErrorState error={listing.error} />
        ) : !files ? (
          <EmptyState title="Listing the files" />
        ) : !chosen ? (
          <EmptyState
            icon={search ? SearchX : FolderOpen}
            title={search ? 'No file has that in its name' : `There are no files in ${bucket}`}
            detail={!search && !readOnly && 'Upload some, or drop them here.'}
          />
        ) : (
          <>
            <FileList files={files} chosen={chosen} onChoose={(file) => setChosenId(idOf(file))} />
            <FileView
              key={idOf(chosen)}
              at={at}
              file={chosen}
              onDownload={() => download(at, chosen).catch(reportError)}
              onDelete={
                readOnly ? undefined : () => void remove(at, chosen, production).catch(reportError)
              }
            />
          </>
        )}
      </section>
    </Dialog>
  );
}

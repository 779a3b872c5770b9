import {
  ChevronLeft,
  ChevronRight,
  FolderOpen,
  FolderPlus,
  RefreshCw,
  SearchX,
  Upload,
} from 'lucide-react';
import { type DragEvent, type ReactNode, useState } from 'react';
import type { ChosenFile } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { useConnection } from '../../state/connections';
import { admitDrop, hasFiles } from '../../state/files';
import { useJobGroup } from '../../state/jobs';
import type { SharedDialogProps } from '../../state/screens';
import { Button, IconButton } from '../../ui/Button';
import { Field, Select, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { openDialog } from '../../ui/overlays';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { JobProgress } from '../../widgets/JobProgress';
import { deleteFile, downloadFile, FILE_JOBS, uploadFiles } from './actions';
import { FileList, fileId } from './FileList';
import styles from './Files.module.css';
import { FileView } from './FileView';
import { type BucketBrowser, useBucketBrowser } from './use-bucket-browser';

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
  const { connectionId, database } = scope;
  const { production = false, readOnly } = useConnection(connectionId) ?? {};
  const [job] = useJobGroup(FILE_JOBS);
  const browser = useBucketBrowser(scope);
  const { at, search, files, error } = browser;
  const { bucket } = at;
  const [chosenId, setChosenId] = useState<string>();
  const chosen = files?.find((file) => fileId(file) === chosenId) ?? files?.[0];
  const add = (picking: Promise<ChosenFile[]>): void =>
    void picking.then((picks) => uploadFiles(at, picks, production)).catch(reportError);
  const drop = (event: DragEvent): void => {
    if (hasFiles(event) && !readOnly)
      add(Promise.all(Array.from(event.dataTransfer.files, admitDrop)));
  };

  const footer = (
    <>
      <div className="grow">
        {job ? <JobProgress job={job} /> : <TargetLine target={{ ...at, collection: bucket }} />}
      </div>
      <Paging browser={browser} />
      <Button onClick={() => onClose()}>Done</Button>
    </>
  );
  return (
    <Dialog title={`GridFS files in ${database}`} width={960} onClose={onClose} footer={footer}>
      <BucketToolbar
        browser={browser}
        readOnly={readOnly}
        onUpload={() => add(call('files/choose', { for: 'upload' }))}
      />
      <section aria-label="Bucket content" className={styles.browser} onDrop={drop}>
        {error ? (
          <ErrorState error={error} />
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
            <FileList
              files={files}
              chosen={chosen}
              onChoose={(file) => setChosenId(fileId(file))}
            />
            <FileView
              key={fileId(chosen)}
              at={at}
              file={chosen}
              onDownload={() => downloadFile(at, chosen).catch(reportError)}
              onDelete={
                readOnly
                  ? undefined
                  : () => void deleteFile(at, chosen, production).catch(reportError)
              }
            />
          </>
        )}
      </section>
    </Dialog>
  );
}

interface PagingProps {
  readonly browser: BucketBrowser;
}

function Paging({ browser }: PagingProps): ReactNode {
  const { files, skip, hasMore, previousPage, nextPage } = browser;
  return (
    files &&
    (hasMore || skip > 0) && (
      <>
        <span className="caption">
          {formatCount(skip + 1)} to {formatCount(skip + files.length)}
        </span>
        <IconButton
          icon={ChevronLeft}
          label="Previous files"
          disabled={skip === 0}
          onClick={previousPage}
        />
        <IconButton icon={ChevronRight} label="Next files" disabled={!hasMore} onClick={nextPage} />
      </>
    )
  );
}

interface BucketToolbarProps {
  readonly browser: BucketBrowser;
  readonly readOnly: boolean | undefined;
  readonly onUpload: () => void;
}

function BucketToolbar({ browser, readOnly, onUpload }: BucketToolbarProps): ReactNode {
  const {
    at: { bucket },
    bucketNames,
    search,
    openBucket,
    setSearch,
    refresh,
  } = browser;
  return (
    <div className="row">
      <Select
        aria-label="Bucket"
        className={styles.bucket}
        value={bucket}
        options={bucketNames.map((value) => ({
          value,
          label: value,
        }))}
        onChange={openBucket}
      />
      <IconButton
        icon={FolderPlus}
        label="New bucket…"
        disabled={readOnly}
        onClick={() =>
          openDialog<string>((close) => <NewBucket onClose={close} />).then(openBucket)
        }
      />
      <TextInput
        autoFocus
        type="search"
        className="grow"
        aria-label="Search file names"
        placeholder="Search file names"
        value={search}
        onChange={setSearch}
      />
      <IconButton icon={RefreshCw} label="Refresh" onClick={refresh} />
      <Button variant="primary" icon={Upload} disabled={readOnly} onClick={onUpload}>
        Upload…
      </Button>
    </div>
  );
}

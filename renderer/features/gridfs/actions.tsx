import type { ChosenFile, Receipt, StoredFile, Target, UndoForecast } from '../../../core/contract';
import { call } from '../../state/api';
import { showSaved } from '../../state/files';
import { reportFailure, runJob } from '../../state/jobs';
import { announceChange, targetKey } from '../../state/target';
import { showReceipt } from '../../state/writes/receipt';
import { formatBytes, plural } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { confirmAction } from '../../widgets/confirm';
import { UndoPromise } from '../../widgets/UndoPromise';
import { fileId } from './FileList';

export type GridBucket = Omit<Target, 'collection'> & { readonly bucket: string };

export const FILE_JOBS = 'gridfs';

const bucketTarget = ({ bucket, ...database }: GridBucket): Target => ({
  ...database,
  collection: bucket,
});

const announceFilesChanged = ({ connectionId, database }: GridBucket): void =>
  announceChange({ connectionId, database });

export async function downloadFile(at: GridBucket, { key, name }: StoredFile): Promise<void> {
  const file = await call('files/choose-new', { name: name.split('/').at(-1) || 'file' });
  if (!file) return;
  await runJob(
    { key: `download ${file.token}`, group: FILE_JOBS, label: `Downloading ${file.name}` },
    (job) => call('gridfs/download', { ...at, key, file: file.token }, job),
  );
  showSaved(`Downloaded ${file.name}.`, file);
}

/** Asks whether the undo journal has room for a file of this size. */
const planUndo = ({ bucket, ...database }: GridBucket, bytes: number): Promise<UndoForecast> =>
  call('writes/plan-insert', { ...database, collection: `${bucket}.chunks`, bytes });

export async function uploadFiles(
  at: GridBucket,
  files: readonly ChosenFile[],
  production: boolean,
): Promise<void> {
  const largest = files.toSorted((a, b) => b.size - a.size)[0];
  if (!largest) return;
  const what = files.length === 1 ? largest.name : plural(files.length, 'file');
  const forecast = await planUndo(at, largest.size);
  if (!production && !forecast.noUndo && !forecast.partialUndo)
    return sendFiles(at, files, undefined);
  await confirmAction({
    title: `Upload ${what}?`,
    action: 'Upload',
    danger: true,
    mustType: production ? at.bucket : undefined,
    children: (
      <>
        <TargetLine target={bucketTarget(at)} />
        {files.length > 1 && (
          <p>
            The largest is {largest.name}, with {formatBytes(largest.size)}.
          </p>
        )}
        <UndoPromise {...forecast} />
      </>
    ),
    run: async (typed) => void sendFiles(at, files, typed),
  });
}

/** Each file is a write of its own, so only a single one gets Undo in its toast. */
async function sendFiles(
  at: GridBucket,
  files: readonly ChosenFile[],
  typed: string | undefined,
): Promise<void> {
  const receipts: Receipt[] = [];
  for (const { token, name, size } of files) {
    const label = `Uploading ${name}`;
    const job = {
      key: `upload ${name} ${size} ${targetKey(bucketTarget(at))}`,
      group: FILE_JOBS,
      label,
    };
    try {
      receipts.push(
        await runJob(job, (watch) => call('gridfs/upload', { ...at, file: token, typed }, watch)),
      );
    } catch (error) {
      const progress =
        receipts.length > 0 ? `, after ${plural(receipts.length, 'uploaded file')}` : '';
      reportFailure(`${label}${progress}`, error);
      return;
    } finally {
      announceFilesChanged(at);
    }
  }
  const [first] = receipts;
  if (first && files.length === 1) showReceipt(`Uploaded ${files[0]?.name}.`, first);
  else {
    const undoable = receipts.some(({ undoId }) => undoId) ? ' The undo history lists each.' : '';
    const warning = receipts.find((receipt) => receipt.warning)?.warning;
    showReceipt(`Uploaded ${plural(files.length, 'file')}.${undoable}`, { warning });
  }
}

export async function deleteFile(
  at: GridBucket,
  file: StoredFile,
  production: boolean,
): Promise<void> {
  const { key, size } = file;
  const name = file.name || 'this file';
  const forecast = await planUndo(at, size);
  const label = `Deleting ${name}`;
  const job = {
    key: `delete ${fileId(file)} ${targetKey(bucketTarget(at))}`,
    group: FILE_JOBS,
    label,
  };
  const send = (typed: string): Promise<void> =>
    runJob(job, (watch) => call('gridfs/delete', { ...at, key, typed }, watch))
      .then(
        (receipt) => showReceipt(`Deleted ${name}.`, receipt),
        (error: unknown) => reportFailure(label, error),
      )
      .finally(() => announceFilesChanged(at));
  await confirmAction({
    title: `Delete ${name}?`,
    action: 'Delete',
    danger: true,
    mustType: production ? at.bucket : undefined,
    children: (
      <>
        <TargetLine target={bucketTarget(at)} />
        <p>Its {formatBytes(size)} are deleted.</p>
        <UndoPromise {...forecast} />
      </>
    ),
    run: async (typed) => void send(typed),
  });
}

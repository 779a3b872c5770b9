import type { ChosenFile, StoredFile, Target } from '../../../core/contract';
import { call } from '../../app/api';
import { runJob } from '../../app/jobs';
import { announceChange } from '../../app/target';
import { confirmAction } from '../../ui/confirm';
import { formatBytes, plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';
import { TargetLine } from '../connections';
import { showSaved } from '../transfer';

export type Bucket = Omit<Target, 'collection'> & { readonly bucket: string };

export const FILES_JOB = 'gridfs';

const targetOf = ({ bucket, ...database }: Bucket): Target => ({ ...database, collection: bucket });

const changed = ({ connectionId, database }: Bucket): void =>
  announceChange({ connectionId, database });

export async function download(at: Bucket, { key, name }: StoredFile): Promise<void> {
  const file = await call('files/choose-new', { name: name.split('/').at(-1) || 'file' });
  if (!file) return;
  await runJob({ key: FILES_JOB, label: `Downloading ${file.name}` }, (job) =>
    call('gridfs/download', { ...at, key, file: file.token }, job),
  );
  showSaved(`Downloaded ${file.name}.`, file);
}

export async function upload(
  at: Bucket,
  files: readonly ChosenFile[],
  production: boolean,
): Promise<void> {
  const what = files.length === 1 ? files[0]?.name : plural(files.length, 'file');
  let typed: string | undefined;
  const confirm = (): Promise<boolean> =>
    confirmAction({
      title: `Upload ${what}?`,
      action: 'Upload',
      danger: true,
      mustType: at.bucket,
      children: <TargetLine target={targetOf(at)} />,
      run: async (name) => {
        typed = name;
      },
    });
  if (files.length === 0 || (production && !(await confirm()))) return;
  try {
    for (const { token, name } of files) {
      await runJob({ key: FILES_JOB, label: `Uploading ${name}` }, (job) =>
        call('gridfs/upload', { ...at, file: token, typed }, job),
      );
    }
    showToast({ tone: 'success', message: `Uploaded ${what}.` });
  } finally {
    changed(at);
  }
}

export function remove(
  at: Bucket,
  { key, name, size }: StoredFile,
  production: boolean,
): Promise<boolean> {
  return confirmAction({
    title: `Delete ${name || 'this file'}?`,
    action: 'Delete',
    danger: true,
    mustType: production ? at.bucket : undefined,
    children: (
      <>
        <TargetLine target={targetOf(at)} />
        <p>Its {formatBytes(size)} are deleted. This cannot be undone.</p>
      </>
    ),
    run: async (typed) => {
      await call('gridfs/delete', { ...at, key, typed });
      changed(at);
    },
  });
}

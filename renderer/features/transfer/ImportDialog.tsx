import { FileText } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import type { ChosenFile, ErrorInfo, ImportPreview, ReadChoices } from '../../../core/contract';
import { recordUnit } from '../../../core/transfer';
import { call, reportError } from '../../state/api';
import type { SharedDialogProps } from '../../state/screens';
import { openScript } from '../../state/scripts';
import { targetKey } from '../../state/target';
import { chooseImport } from '../../state/transfer';
import { useLoaded } from '../../state/use-request';
import { openTab } from '../../state/workspace';
import { Button, RetryButton } from '../../ui/Button';
import { Field, Segmented, type SelectOption, TextInput } from '../../ui/Controls';
import { EmptyState, ErrorState, Notice, Spinner } from '../../ui/Feedback';
import { formatBytes, plural } from '../../ui/format';
import { FilePreview } from './FilePreview';
import { FileQuestions, OpenScriptButton } from './FileQuestions';
import { FileSettings } from './FileSettings';
import { changesStored, EffectPane, useLoadEffect } from './LoadEffect';
import { Destination, LoadSettings } from './LoadSettings';
import { finishLoad } from './outcome';
import { type FinishedLoad, RejectionTable } from './ReportDialog';
import styles from './Transfer.module.css';
import { TransferDialog, type TransferRunner } from './TransferDialog';
import { type LoadDestination, useLoadDestination } from './use-load-destination';

/** What a record grows by when it is given an `_id`. */
const NEW_ID_BYTES = 17;

const nameWithoutExtension = ({ name }: ChosenFile): string =>
  name.replace(/(\.\w+)?(\.gz)?$/i, '');

function describeFile({ size }: ChosenFile, preview: ImportPreview | undefined): string {
  if (!preview) return formatBytes(size);
  const { gzipped, complete, count } = preview;
  const records = plural(complete ? count : Number(count.toPrecision(2)), 'record');
  return `${formatBytes(size)}${gzipped ? ' gzipped' : ''}, ${complete ? '' : 'about '}${records}`;
}

export function ImportDialog({ scope, chosen, onClose }: SharedDialogProps<'import'>): ReactNode {
  const [{ file, choices }, setReading] = useState({ file: chosen, choices: {} as ReadChoices });
  const [typedName, setCollection] = useState(scope.collection);
  const [chosenView, setView] = useState<PreviewView>('records');
  const change = (part: ReadChoices): void =>
    setReading({ file, choices: { ...choices, ...part } });
  const { preview, busy, error, reload } = useFilePreview(file, choices);
  const part = preview?.parts?.all.find(({ id }) => id === preview.settled.part);
  const collection = typedName ?? part?.collection ?? nameWithoutExtension(chosen);
  const target = { connectionId: scope.connectionId, database: scope.database, collection };
  const load = useLoadDestination(
    target,
    preview ? preview.bytes + preview.count * NEW_ID_BYTES : 0,
  );
  const place = recordUnit(preview?.settled.format);
  const rejections = preview?.rejections ?? [];
  const hasContent = preview !== undefined && (preview.count > 0 || preview.hasMetadata);
  const effect = useLoadEffect(
    load,
    useMemo(() => ({ file: file.token, choices }), [file, choices]),
  );
  const views = offeredViews(preview, changesStored(load));
  const view = views.some(({ value }) => value === chosenView) ? chosenView : 'records';
  const openAsScript = async (): Promise<void> => {
    const encoding = preview?.settled.encoding ?? 'utf-8';
    openScript(scope, await call('files/read-script', { file: file.token, encoding }));
    onClose();
  };
  const onOpenScript = (): void => void openAsScript().catch(reportError);

  return (
    <TransferDialog
      title="Import"
      jobKey={`import ${file.name} ${file.size} ${targetKey(target)}`}
      width={960}
      action="Import"
      danger={load.production}
      ready={
        load.request !== undefined &&
        !busy &&
        !effect.busy &&
        hasContent &&
        preview.questions.length === 0
      }
      footnote={<Destination load={load} />}
      run={(running) => runImport({ file, choices, preview, load, place }, running)}
      onClose={onClose}
    >
      <FileLine
        file={file}
        preview={preview}
        busy={busy}
        views={views}
        view={view}
        setView={setView}
        onFile={(other) => setReading({ file: other, choices: {} })}
      />
      <FileSettings preview={preview} choices={choices} onChange={change} />
      {preview && (
        <FileQuestions
          preview={preview}
          choices={choices}
          effect={effect.value}
          onChange={change}
          onOpenScript={onOpenScript}
        />
      )}
      <div className={styles.preview} aria-busy={busy}>
        {error && (
          <ErrorState error={error}>
            <RetryButton onClick={reload} />
          </ErrorState>
        )}
        {!error && !preview && <EmptyState title="Reading the file" />}
        {preview && view === 'rejected' && <RejectionTable rejections={rejections} place={place} />}
        {preview && view === 'effect' && <EffectPane effect={effect} />}
        {preview && view === 'records' && (
          <FilePreview
            preview={preview}
            onType={(at, type) => change({ types: { ...choices.types, [at]: type } })}
          />
        )}
      </div>
      <PreviewNotes preview={preview} onOpenScript={onOpenScript} />
      <LoadSettings load={load} hasStructure={preview?.hasMetadata ?? false}>
        <Field label="Collection">
          <TextInput mono autoFocus value={collection} onChange={setCollection} />
        </Field>
      </LoadSettings>
    </TransferDialog>
  );
}

type PreviewView = 'records' | 'effect' | 'rejected';

function offeredViews(
  preview: ImportPreview | undefined,
  hasEffect: boolean,
): SelectOption<PreviewView>[] {
  const rejected = preview?.rejections.length ?? 0;
  const label = `Rejected: ${rejected}${preview?.complete && rejected < 20 ? '' : '+'}`;
  return [
    { value: 'records', label: 'Preview' },
    ...(hasEffect ? [{ value: 'effect', label: 'Effect' } as const] : []),
    ...(rejected > 0 ? [{ value: 'rejected', label } as const] : []),
  ];
}

interface FileLineProps {
  readonly file: ChosenFile;
  readonly preview: ImportPreview | undefined;
  readonly busy: boolean;
  readonly views: readonly SelectOption<PreviewView>[];
  readonly view: PreviewView;
  readonly setView: (view: PreviewView) => void;
  readonly onFile: (file: ChosenFile) => void;
}

function FileLine({ file, preview, busy, views, view, setView, onFile }: FileLineProps): ReactNode {
  const chooseAnother = (): void =>
    void chooseImport().then((other) => other && onFile(other), reportError);
  return (
    <div className={`row ${styles.file}`}>
      {busy ? <Spinner /> : <FileText />}
      <span className="truncate">{file.name}</span>
      <span className={`caption ${styles.fixed}`}>{describeFile(file, preview)}</span>
      <span className="grow" />
      {views.length > 1 && (
        <Segmented label="Show" value={view} options={views} onChange={setView} />
      )}
      <Button small onClick={chooseAnother}>
        Choose another…
      </Button>
    </div>
  );
}

interface FilePreviewState {
  readonly preview: ImportPreview | undefined;
  readonly busy: boolean;
  readonly error: ErrorInfo | undefined;
  readonly reload: () => void;
}

function useFilePreview(file: ChosenFile, choices: ReadChoices): FilePreviewState {
  const read = useCallback(
    (signal: AbortSignal): Promise<ImportPreview> =>
      call('transfer/preview', { file: file.token, choices }, { signal }),
    [file, choices],
  );
  const { value, busy, error, reload } = useLoaded(read, 40);
  const preview = error ? undefined : value;
  return { preview, busy, error, reload };
}

interface PreviewNotesProps {
  readonly preview: ImportPreview | undefined;
  readonly onOpenScript: () => void;
}

function PreviewNotes({ preview, onOpenScript }: PreviewNotesProps): ReactNode {
  if (!preview || preview.notes.length === 0) return null;
  const action = preview.isScript && preview.questions.length === 0 && (
    <OpenScriptButton onClick={onOpenScript} />
  );
  return (
    <Notice tone="info" actions={action}>
      {preview.notes.join(' ')}
    </Notice>
  );
}

interface ImportPlan {
  readonly file: ChosenFile;
  readonly choices: ReadChoices;
  readonly preview: ImportPreview | undefined;
  readonly load: LoadDestination;
  readonly place: FinishedLoad['place'];
}

/** Resolves to true if the dialog can close. */
async function runImport(
  { file, choices, preview, load, place }: ImportPlan,
  running: TransferRunner,
): Promise<boolean> {
  const { target } = load;
  if (!load.request || !preview) return false;
  const options = {
    ...load.request.options,
    withStructure: load.form.withStructure && load.plan?.empty === true,
  };
  const input = { ...load.request, options, file: file.token, choices, expected: preview.count };
  const outcome = await running.watch(`Importing ${file.name}`, (job) =>
    call('transfer/import', input, job),
  );
  // Someone who sent the import to the background has moved on to other work.
  if (running.isOpen() && outcome.inserted + outcome.updated > 0) openTab(target);
  return finishLoad(
    outcome,
    { target, verb: 'Imported', place, known: preview.notes },
    running.isOpen(),
  );
}

import { FileArchive, Inbox } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { type BsonDocument, decodeIfValid, splitDocuments } from '../../../core/bson';
import type { ErrorInfo, ExportOptions } from '../../../core/contract';
import {
  DEFAULT_EXPORT,
  describeFidelity,
  EXPORT_FORMAT_LABELS,
  EXPORT_FORMATS,
  exportExtension,
  JSON_FLAVOURS,
} from '../../../core/transfer';
import { call, errorInfo } from '../../state/api';
import { showSaved } from '../../state/files';
import type { TransferSource } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { RetryButton } from '../../ui/Button';
import { Checkbox, Segmented, toOptions } from '../../ui/Controls';
import { EmptyState, ErrorState, Notice } from '../../ui/Feedback';
import { formatBytes, plural } from '../../ui/format';
import { CodeView } from '../../widgets/code/Code';
import { ExportSettings } from './ExportSettings';
import { arrayPaths, previewText } from './export-preview';
import { SourceLine, toRequestSource, useSourceCount } from './SourceLine';
import styles from './Transfer.module.css';
import { TransferDialog, type TransferRunner } from './TransferDialog';

/** The next export starts from the last one's choices. */
let remembered = DEFAULT_EXPORT;

function preview(
  documents: readonly BsonDocument[],
  options: ExportOptions,
): { text?: string; problem?: ErrorInfo } {
  try {
    return { text: previewText(documents, options) };
  } catch (error) {
    return { problem: errorInfo(error) };
  }
}

export function ExportDialog({
  offer,
  onClose,
}: {
  readonly offer: TransferSource;
  readonly onClose: () => void;
}): ReactNode {
  const { uuidOrder } = useSettings();
  const [options, setOptions] = useState<ExportOptions>({
    ...remembered,
    rowPer: undefined,
    uuidOrder,
  });
  const change = (part: Partial<ExportOptions>): void => setOptions({ ...options, ...part });
  const count = useSourceCount(offer);
  const load = useCallback(
    async (signal: AbortSignal): Promise<BsonDocument[]> =>
      splitDocuments(await call('transfer/sample', toRequestSource(offer), { signal })).flatMap(
        (bytes) => decodeIfValid(bytes) ?? [],
      ),
    [offer],
  );
  const { value: sample, error, reload } = useLoaded(load);
  const arrays = useMemo(() => arrayPaths(sample ?? []), [sample]);
  const { text, problem } = useMemo(() => preview(sample ?? [], options), [sample, options]);
  const { format } = options;
  const spec = EXPORT_FORMATS[format];
  const fidelity = describeFidelity(options);

  const run = async ({ watch }: TransferRunner): Promise<boolean> => {
    remembered = options;
    const extension = exportExtension(options);
    const file = await call('files/choose-new', { name: `${offer.collection}.${extension}` });
    if (!file) return false;
    const input = { ...toRequestSource(offer), file: file.token, options, expected: count?.value };
    const { documents, bytes } = await watch(`Exporting ${offer.collection}`, (job) =>
      call('transfer/export', input, job),
    );
    showSaved(
      `Exported ${plural(documents, 'document')} to ${file.name}, ${formatBytes(bytes)}.`,
      file,
    );
    return true;
  };

  return (
    <TransferDialog
      title={`Export ${offer.collection}`}
      width={780}
      action="Export…"
      ready={!problem}
      footnote={spec.footnote}
      run={run}
      onClose={onClose}
    >
      <SourceLine offer={offer} count={count} />
      <FormatChoice options={options} change={change} />
      <Notice tone={fidelity.isExact ? 'success' : 'warning'}>{fidelity.text}</Notice>
      <ExportSettings options={options} arrays={arrays} onChange={change} />
      <div className={styles.preview}>
        {problem && <ErrorState error={problem} />}
        {!problem && error && (
          <ErrorState error={error}>
            <RetryButton onClick={reload} />
          </ErrorState>
        )}
        {!problem && !error && (
          <ExportPreview offer={offer} format={format} sample={sample} text={text} />
        )}
      </div>
    </TransferDialog>
  );
}

interface FormatChoiceProps {
  readonly options: ExportOptions;
  readonly change: (part: Partial<ExportOptions>) => void;
}

function FormatChoice({ options, change }: FormatChoiceProps): ReactNode {
  const { format } = options;
  const spec = EXPORT_FORMATS[format];
  return (
    <div className={styles.checks}>
      <Segmented
        label="Format"
        value={format}
        options={toOptions(EXPORT_FORMAT_LABELS)}
        onChange={(chosen) => change({ format: chosen })}
      />
      {spec.settings.includes('flavour') && (
        <Segmented
          label="Kind of JSON"
          value={options.flavour}
          options={toOptions(JSON_FLAVOURS)}
          onChange={(flavour) => change({ flavour })}
        />
      )}
      {spec.settings.includes('indented') && (
        <Checkbox checked={options.indented} onChange={(indented) => change({ indented })}>
          Indented
        </Checkbox>
      )}
    </div>
  );
}

interface ExportPreviewProps {
  readonly offer: TransferSource;
  readonly format: ExportOptions['format'];
  readonly sample: readonly BsonDocument[] | undefined;
  readonly text: string | undefined;
}

function ExportPreview({ offer, format, sample, text = '' }: ExportPreviewProps): ReactNode {
  const kind = EXPORT_FORMATS[format].preview;
  if (kind === 'dump')
    return (
      <EmptyState
        icon={FileArchive}
        title={`${offer.collection}.bson and ${offer.collection}.metadata.json`}
        detail={`In a folder named ${offer.database}, mongorestore reads them as a dump.`}
      />
    );
  if (!sample) return <EmptyState title="Reading the first documents" />;
  if (sample.length === 0)
    return <EmptyState icon={Inbox} title="There are no documents to export" />;
  if (kind !== 'table') return <CodeView label="Preview" className={styles.text} text={text} />;
  return (
    <section aria-label="Preview" className={styles.scroller} tabIndex={0}>
      <pre className={`selectable ${styles.plain}`}>{text}</pre>
    </section>
  );
}

import { Inbox } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { splitDocuments } from '../../../core/bson';
import type { ExportOptions, ExportPreview } from '../../../core/contract';
import {
  DEFAULT_EXPORT,
  describeFidelity,
  EXPORT_FORMAT_LABELS,
  EXPORT_FORMATS,
  exportExtension,
  JSON_FLAVOURS,
} from '../../../core/transfer';
import { call } from '../../state/api';
import { showSaved } from '../../state/files';
import type { TransferSource } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { RetryButton } from '../../ui/Button';
import { Checkbox, Segmented, toOptions } from '../../ui/Controls';
import { EmptyState, ErrorState, Notice } from '../../ui/Feedback';
import { formatBytes, plural } from '../../ui/format';
import { arrayPaths } from './array-paths';
import { ExportPreviewPane } from './ExportPreviewPane';
import { ExportSettings } from './ExportSettings';
import { SourceLine, toRequestSource, useSourceCount } from './SourceLine';
import styles from './Transfer.module.css';
import { TransferDialog, type TransferRunner } from './TransferDialog';

/** The next export starts from the last one's choices. */
let remembered = DEFAULT_EXPORT;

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
  const loadSample = useCallback(
    (signal: AbortSignal): Promise<Uint8Array> =>
      call('transfer/sample', toRequestSource(offer), { signal }),
    [offer],
  );
  const { value: sample, error, reload } = useLoaded(loadSample);
  const arrays = useMemo(() => arrayPaths(sample ? splitDocuments(sample) : []), [sample]);
  const loadPreview = useCallback(
    (signal: AbortSignal): Promise<ExportPreview> => {
      const { connectionId, database, collection } = offer;
      const documents = sample ?? new Uint8Array();
      const input = { connectionId, database, collection, documents, options };
      return call('transfer/preview-export', input, { signal });
    },
    [offer, sample, options],
  );
  const { value: preview, error: problem } = useLoaded(loadPreview);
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
      width={840}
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
        {!problem && !error && <StartOfFile sample={sample} preview={preview} />}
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

interface StartOfFileProps {
  readonly sample: Uint8Array | undefined;
  readonly preview: ExportPreview | undefined;
}

function StartOfFile({ sample, preview }: StartOfFileProps): ReactNode {
  if (!sample || !preview) return <EmptyState title="Reading the first documents" />;
  if (sample.length === 0 && preview.kind !== 'files')
    return <EmptyState icon={Inbox} title="There are no documents to export" />;
  return <ExportPreviewPane preview={preview} />;
}

import { type ReactNode, useCallback, useMemo, useState } from 'react';
import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  type DottedPath,
  decodeStored,
  encode,
  getAt,
  getField,
  splitDocuments,
  splitPath,
} from '../../../core/bson';
import type { Target } from '../../../core/contract';
import type { UuidOrder } from '../../../core/display';
import {
  addedFields,
  compilePipeline,
  findDestination,
  type PipelineOptionTexts,
  PREVIEW_INPUT_CAP,
  readPipelineOptions,
  type Stage,
  type StageReader,
} from '../../../core/pipeline';
import { type SampledField, sampleFields } from '../../../core/query/sampled-fields';
import { printDocument } from '../../../core/syntax';
import { call } from '../../state/api';
import { useSettings } from '../../state/settings';
import { encodePipeline } from '../../state/tab/pipeline';
import { useLoaded } from '../../state/use-request';
import { Button, RetryButton } from '../../ui/Button';
import { Checkbox } from '../../ui/Controls';
import { Badge, ErrorNotice, Notice, Spinner } from '../../ui/Feedback';
import { formatBytes, formatCount, plural } from '../../ui/format';
import { CodeView } from '../../widgets/code/Code';
import styles from './Aggregate.module.css';

const SHOWN = 10;
const LARGEST_SHOWN_BYTES = 100_000;
const ONE_LINE_BYTES = 64;
const TYPING_PAUSE_MS = 300;

interface StageOutputProps {
  readonly target: Target;
  /** Up to and including this one. */
  readonly stages: readonly Stage[];
  readonly readStage: StageReader;
  readonly options: PipelineOptionTexts;
  readonly id: string;
  readonly onFields: (id: string, fields: readonly SampledField[]) => void;
}

export function StageOutput({
  target,
  stages,
  readStage,
  options: optionTexts,
  id,
  onFields,
}: StageOutputProps): ReactNode {
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  // The preview depends on the stages' content, so editing a later stage does not reload it.
  const key = JSON.stringify(stages.filter(({ enabled }) => enabled));
  const pipeline = useMemo(() => compilePipeline(JSON.parse(key), readStage), [key, readStage]);
  const optionsKey = JSON.stringify(optionTexts);
  const { options } = useMemo(() => readPipelineOptions(JSON.parse(optionsKey)), [optionsKey]);
  const {
    value: output,
    error,
    busy,
    stop,
    reload,
  } = useLoaded(
    useCallback(
      async (signal) => {
        if (!pipeline || !options) return undefined;
        const preview = await call(
          'pipelines/preview',
          { ...target, ...encodePipeline({ stages: pipeline, options }) },
          { signal },
        );
        const rows = splitDocuments(preview.documents);
        onFields(id, sampleFields(rows));
        return { ...preview, rows };
      },
      [target, pipeline, options, id, onFields],
    ),
    TYPING_PAUSE_MS,
  );
  const added = useMemo(() => pipeline?.slice(-1).flatMap(addedFields) ?? [], [pipeline]);
  const [showsWhole, setShowsWhole] = useState(false);
  const text = useMemo(
    () => output && printRows(output.rows, showsWhole ? [] : added, uuidOrder),
    [output, added, showsWhole, uuidOrder],
  );
  if (!pipeline) return <Notice tone="info">An earlier stage is not finished.</Notice>;
  if (!options) return <Notice tone="info">An option is not finished.</Notice>;
  if (error) return <ErrorNotice error={error} actions={<RetryButton onClick={reload} />} />;
  const destination = findDestination(pipeline);
  return (
    <>
      <p className="row caption" style={{ flexWrap: 'wrap', rowGap: 0 }}>
        {output && `${output.more ? 'More than ' : ''}${plural(output.rows.length, 'document')}`}
        {destination && (
          <Badge tone="warning">Not written: previews never run {destination.operator}</Badge>
        )}
        {output?.capped && (
          <Badge tone="warning" title="Run gives the result for all documents.">
            From the first {formatCount(PREVIEW_INPUT_CAP)} only
          </Badge>
        )}
        <span className="grow" />
        {added.length > 0 && !busy && (
          <Checkbox checked={!showsWhole} onChange={(only) => setShowsWhole(!only)}>
            Only what it sets
          </Checkbox>
        )}
        {busy && (
          <>
            <Spinner />
            <Button small variant="quiet" onClick={stop}>
              Stop
            </Button>
          </>
        )}
      </p>
      {text && <CodeView label="Output" text={text} maxLines={120} className={styles.documents} />}
    </>
  );
}

/** The `_id` and the given fields. A path that runs through an array gives that whole array. */
function pickFields(document: BsonDocument, paths: readonly DottedPath[]): BsonDocument {
  const picked = new Map<string, BsonValue>();
  for (const path of ['_id', ...paths]) {
    const [top = ''] = splitPath(path);
    const exact = getAt(document, splitPath(path));
    const value = exact ?? getField(document, top);
    if (value) picked.set(exact ? path : top, value);
  }
  return bsonDocument([...picked]);
}

/** With no paths, the documents are printed whole. */
function printRows(
  rows: readonly Uint8Array[],
  paths: readonly DottedPath[],
  uuidOrder: UuidOrder,
): string {
  return rows
    .slice(0, SHOWN)
    .map((row) => {
      if (row.length > LARGEST_SHOWN_BYTES) return `// A document of ${formatBytes(row.length)}`;
      const shown = paths.length > 0 ? pickFields(decodeStored(row), paths) : decodeStored(row);
      return printDocument(shown, 'shell', {
        uuidOrder,
        indent: encode(shown).length > ONE_LINE_BYTES ? 2 : 0,
      });
    })
    .join('\n');
}

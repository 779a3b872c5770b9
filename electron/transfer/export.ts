import type { Collection } from 'mongodb';
import { decodeIfValid, doc, splitDocuments } from '../../core/bson';
import type {
  ExportOptions,
  ExportOutcome,
  ExportPreview,
  RequestInput,
  Source,
} from '../../core/contract';
import { checkDatePattern, EXPORT_FORMATS, spellsDates } from '../../core/transfer';
import { readStructure } from '../reads/structure';
import { readSource } from './collection-source';
import type { OutputPaths } from './files/chosen-files';
import { OutputFile } from './files/output-file';
import { FORMAT_CODECS } from './formats';
import type { FormatExporter } from './formats/codec';
import { ExportOutput } from './formats/export-output';
import type { JobContext } from './meter';

export interface ExportJob {
  readonly rows: Source['rows'];
  readonly options: ExportOptions;
  readonly to: OutputPaths;
  readonly expected?: number;
}

const SHOWN = { lines: 200, characters: 400, rows: 50, columns: 60 };

function exporterFor(options: ExportOptions): FormatExporter {
  const { exporter } = FORMAT_CODECS[EXPORT_FORMATS[options.format].fileFormat];
  if (!exporter) throw new Error(`The codec of ${options.format} has no exporter.`);
  if (spellsDates(options)) checkDatePattern(options.datePattern);
  return exporter;
}

const shorten = (text: string): string =>
  text.length > SHOWN.characters ? `${text.slice(0, SHOWN.characters)}…` : text;

/** The format's own preview, cut to what the dialog can show. */
export function previewExport({
  documents,
  options,
  ...from
}: RequestInput<'transfer/preview-export'>): ExportPreview {
  const decoded = splitDocuments(documents).flatMap((bytes) => decodeIfValid(bytes) ?? []);
  const preview = exporterFor(options).preview(decoded, options, from);
  if (preview.kind === 'files') return preview;
  if (preview.kind !== 'cells') {
    const lines = preview.text.trimEnd().split(/\r?\n/, SHOWN.lines);
    return { ...preview, text: lines.map(shorten).join('\n') };
  }
  const rows = preview.rows
    .slice(0, SHOWN.rows)
    .map((row) =>
      row.slice(0, SHOWN.columns).map((cell) => ({ ...cell, text: shorten(cell.text) })),
    );
  return { ...preview, headings: preview.headings.slice(0, SHOWN.columns), rows };
}

export async function exportTo(
  collection: Collection,
  job: ExportJob,
  context: JobContext,
): Promise<ExportOutcome> {
  const { rows, options, to } = job;
  const { write, writeMetadata } = exporterFor(options);
  let documents = 0;
  const bytes = await OutputFile.write(to, async (file) => {
    const output = new ExportOutput(job, context, file);
    await readSource(collection, rows, context.signal, (batches) => write(batches, output));
    documents = output.documents;
    if (!writeMetadata) return;
    // A pipeline's results need not fit the indexes and the validator of its input.
    const structure =
      'stages' in rows ? { options: doc({}), indexes: [] } : await readStructure(collection);
    await file.drained;
    await writeMetadata(to, structure, collection.collectionName);
  });
  return { documents, bytes };
}

import type { Collection } from 'mongodb';
import { doc } from '../../core/bson';
import type { ExportOptions, ExportOutcome, Source } from '../../core/contract';
import { checkDatePattern, EXPORT_FORMATS, spellsDates } from '../../core/transfer';
import { readStructure } from '../reads/structure';
import { readSource } from './collection-source';
import type { OutputPaths } from './files/chosen-files';
import { OutputFile } from './files/output-file';
import { FORMAT_CODECS } from './formats';
import { ExportOutput } from './formats/export-output';
import type { JobContext } from './meter';

export interface ExportJob {
  readonly rows: Source['rows'];
  readonly options: ExportOptions;
  readonly to: OutputPaths;
  readonly expected?: number;
}

export async function exportTo(
  collection: Collection,
  job: ExportJob,
  context: JobContext,
): Promise<ExportOutcome> {
  const { rows, options, to } = job;
  const { write, metadata } = FORMAT_CODECS[EXPORT_FORMATS[options.format].fileFormat];
  if (spellsDates(options)) checkDatePattern(options.datePattern);
  let documents = 0;
  const bytes = await OutputFile.write(to, async (file) => {
    const output = new ExportOutput(job, context, file);
    await readSource(collection, rows, context.signal, (batches) => write(batches, output));
    documents = output.documents;
    if (!metadata) return;
    // A pipeline's results need not fit the indexes and the validator of its input.
    const structure =
      'stages' in rows ? { options: doc({}), indexes: [] } : await readStructure(collection);
    await file.drained;
    await metadata.write(to, structure, collection.collectionName);
  });
  return { documents, bytes };
}

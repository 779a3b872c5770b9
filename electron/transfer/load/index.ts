import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Collection } from 'mongodb';
import { type BsonDocument, doc, getField } from '../../../core/bson';
import type { ErrorInfo, LoadOptions, LoadOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeTypeChanges } from '../../../core/transfer';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { isEmpty, usesQueryableEncryption } from '../../reads/description';
import type { CollectionStructure } from '../../reads/structure';
import { bucketCollection, countMeasurements, sharesBucketing } from '../../reads/time-series';
import type { JournalSlot } from '../../storage/journal';
import { describeEnding } from '../../writes/engine/failures';
import { WriteTarget } from '../../writes/engine/target';
import { Write } from '../../writes/engine/write';
import { createFromOptions } from '../../writes/structure/alter';
import type { FileRecord } from '../files/byte-window';
import { type JobContext, progressMeter } from '../meter';
import { type PlannedRecord, planRecord, resolveKeys } from './plan';
import { RejectionReport } from './report';
import { buildIndexes, creationOptions } from './structure';
import { RecordWriter } from './writer';

export interface LoadJob {
  readonly options: LoadOptions;
  /** Absent when there is no undo. */
  readonly slot?: JournalSlot;
  readonly reportPath: string;
  readonly expected?: number;
}

export interface RecordStream {
  readonly records: AsyncIterable<readonly FileRecord[]>;
  readonly structure?: CollectionStructure;
  /** The records are the buckets of a time series. */
  readonly holdsBuckets?: boolean;
  /** What a record's number counts. */
  readonly unit?: 'Line' | 'Document';
  /** How much of it has been read, from 0 to 1. */
  fraction?(): number;
  notes?(): string[];
}

const BATCH = { count: 4000, keyed: 1000, bytes: 2 * 1024 * 1024 };

/** No batch has one key twice, since the second record must see what the first has written. */
async function* planBatches(
  stream: RecordStream,
  options: LoadOptions,
  most: number,
  signal: AbortSignal,
): AsyncGenerator<PlannedRecord[]> {
  let batch: PlannedRecord[] = [];
  let bytes = 0;
  let keys = new Set<string>();
  try {
    for await (const records of stream.records) {
      signal.throwIfAborted();
      for (const record of records) {
        const planned = planRecord(record, options);
        const isFull = batch.length === most || bytes + planned.bytes.length > BATCH.bytes;
        if (batch.length > 0 && (isFull || (planned.key && keys.has(planned.key.text)))) {
          yield batch;
          batch = [];
          bytes = 0;
          keys = new Set();
        }
        batch.push(planned);
        bytes += planned.bytes.length;
        if (planned.key) keys.add(planned.key.text);
      }
    }
  } catch (error) {
    // What was read before the file turned out to be damaged still goes in.
    yield batch;
    throw error;
  }
  yield batch;
}

/** The journal's own hint suggests a narrower filter, which an import does not have. */
function withImportHint(info: ErrorInfo): ErrorInfo {
  const hint =
    'Undo it from the history and run it again without undo, or run it again with Skip existing.';
  return info.code === 'journal-full' ? { ...info, hint } : info;
}

/**
 * Reads the next batch while the previous one is written. Gives the error that ended the work
 * early, if any.
 */
async function writeRecords(
  writer: RecordWriter,
  stream: RecordStream,
  { options, expected }: LoadJob,
  context: JobContext,
): Promise<unknown> {
  const { signal } = context;
  const { target } = writer;
  const isKeyed = options.mode !== 'insert';
  // Under a collation, only the server can tell which keys of a file are the same.
  const hasCollation = getField(target.description.options, 'collation') !== undefined;
  const most = !isKeyed ? BATCH.count : hasCollation ? 1 : BATCH.keyed;
  // Plain inserts need nothing from the batch before, so one is recorded while the other is written.
  const overlaps = !isKeyed && !options.stopsAtError;
  const progress = progressMeter(context);
  const displaced = new Set<string>();
  let seen = 0;
  let writing: Promise<unknown> = Promise.resolve(undefined);
  /** What has to end before another batch starts. */
  let due = writing;
  try {
    for await (const batch of planBatches(stream, options, most, signal)) {
      if ((await due) || writer.halted || signal.aborted) break;
      // The batch that is now due has to go out before the work on this one blocks the thread.
      if (due !== writing) await nextTurn();
      const fraction = stream.fraction?.();
      const total = fraction ? Number(((seen + batch.length) / fraction).toPrecision(3)) : expected;
      if (seen > 0) progress(seen, total);
      if (isKeyed) await resolveKeys(target.collection, batch, options, displaced);
      const earlier = writing;
      writing = writer.write(batch, due === earlier ? undefined : earlier);
      // The first batch goes alone, since it may have to create the collection.
      due = overlaps && seen > 0 ? earlier : writing;
      seen += batch.length;
    }
  } catch (error) {
    return (await writing) ?? error;
  }
  return writing;
}

function refuseUnfitTarget(
  settings: BsonDocument,
  stream: RecordStream,
  { mode }: LoadOptions,
): void {
  if (stream.holdsBuckets && !sharesBucketing(settings, stream.structure?.options ?? doc({}))) {
    throw new DocentError(
      'time-series',
      'This file holds the buckets of a time series, which fit only a time series with the same options.',
      stream.structure
        ? 'Import it into a new collection.'
        : 'Put its .metadata.json file beside it.',
    );
  }
  if (mode === 'insert' || !getField(settings, 'timeseries')) return;
  const message = 'A time-series collection takes inserts only.';
  throw new DocentError('time-series', message, 'Choose Insert all.');
}

/** The counts of a load that ended early do not add up to its source, so this tells of the rest. */
function describeRest({ lastLine, unsettled }: RecordWriter, unit = 'Document'): string {
  if (lastLine === 0) return 'No record was written.';
  const before = unsettled > 0 ? `, nor were ${unsettled} before it` : '';
  return `The records after ${unit.toLowerCase()} ${lastLine} were not written or counted${before}.`;
}

/** Writes records to a collection. */
export async function load(
  collection: Collection,
  stream: RecordStream,
  job: LoadJob,
  context: JobContext,
): Promise<LoadOutcome> {
  const { options, slot } = job;
  const { signal } = context;
  const { structure, holdsBuckets } = stream;
  const found = await WriteTarget.forDocuments(collection);
  const wasEmpty = await isEmpty(collection);
  const creates = structure !== undefined && found.description.kind === 'missing';
  const settings = creates ? structure.options : found.description.options;
  refuseUnfitTarget(settings, stream, options);
  const report = new RejectionReport(job.reportPath);
  const { writer, error, warning } = await Write.run({ signal, slot }, async (write) => {
    if (creates) await createFromOptions(write, collection, creationOptions(structure));
    const written = holdsBuckets ? bucketCollection(collection) : collection;
    const target = creates || holdsBuckets ? await WriteTarget.open(written) : found;
    // A copy of a collection also takes the documents that are older than its validator.
    const bypassValidation = creates && getField(settings, 'validator') ? 'if-allowed' : false;
    const how = { ordered: options.stopsAtError, bypassValidation } as const;
    const weigh = holdsBuckets ? countMeasurements : undefined;
    const writer = new RecordWriter(write, target, report, how, weigh);
    const error = await writeRecords(writer, stream, job, context);
    return { writer, error, warning: write.warning ?? writer.warning };
  });

  const { inserted, updated, skipped, halted } = writer;
  const { failure } = describeEnding(error, signal);
  const stopped = halted || signal.aborted;
  const notes = stream.notes?.() ?? [];
  if (failure || stopped) notes.push(describeRest(writer, stream.unit));
  const typeChanges = writer.typeChanges.all;
  if (typeChanges.length > 0)
    notes.push(`Types have changed: ${describeTypeChanges(typeChanges)}.`);
  if (
    structure &&
    usesQueryableEncryption(structure) &&
    !usesQueryableEncryption(found.description)
  )
    notes.push(KIND_LIMITS.encryptedCopy);
  if (structure && !wasEmpty)
    notes.push('The collection had documents, so its indexes and options stay as they were.');
  else if (structure && (failure || stopped)) notes.push('No index was built.');
  else if (structure) notes.push(...(await buildIndexes(collection, structure, context)));
  return {
    inserted,
    updated,
    skipped,
    rejected: report.count,
    rejections: report.listed,
    notes,
    stopped,
    failure: failure && withImportHint(failure),
    warning,
  };
}

import type { Collection } from 'mongodb';
import { getField } from '../../../core/bson';
import type { ErrorInfo, LoadOptions, LoadOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { isEmpty, usesQueryableEncryption } from '../../reads/description';
import type { Structure } from '../../reads/structure';
import type { JournalSlot } from '../../storage/journal';
import { describeEnding } from '../../writes/engine/failures';
import { WriteTarget } from '../../writes/engine/target';
import { Write } from '../../writes/engine/write';
import { createFromOptions } from '../../writes/structure/alter';
import type { Parsed } from '../files/byte-window';
import { type JobContext, meter } from '../meter';
import { Report } from './report';
import { resolveKeys, type Step, stepFor } from './steps';
import { buildIndexes, creationOptions } from './structure';
import { StepWriter } from './writer';

export interface LoadJob {
  readonly options: LoadOptions;
  /** Absent when there is no undo. */
  readonly slot?: JournalSlot;
  readonly reportPath: string;
  readonly expected?: number;
}

export interface Supply {
  readonly records: AsyncIterable<readonly Parsed[]>;
  readonly structure?: Structure;
  /** How much of it has been read, from 0 to 1. */
  fraction?(): number;
  notes?(): string[];
}

const BATCH = { count: 4000, keyed: 1000, bytes: 2 * 1024 * 1024 };

/** No batch has one key twice, since the second record must see what the first has written. */
async function* batchesOf(
  supply: Supply,
  options: LoadOptions,
  most: number,
  signal: AbortSignal,
): AsyncGenerator<Step[]> {
  let [steps, bytes, keys] = [[] as Step[], 0, new Set<string>()];
  try {
    for await (const records of supply.records) {
      signal.throwIfAborted();
      for (const record of records) {
        const step = stepFor(record, options);
        const isFull = steps.length === most || bytes + step.bytes.length > BATCH.bytes;
        if (steps.length > 0 && (isFull || (step.key && keys.has(step.key.text)))) {
          yield steps;
          [steps, bytes, keys] = [[], 0, new Set()];
        }
        steps.push(step);
        bytes += step.bytes.length;
        if (step.key) keys.add(step.key.text);
      }
    }
  } catch (error) {
    // What was read before the file turned out to be damaged still goes in.
    yield steps;
    throw error;
  }
  yield steps;
}

/** An error that the import outgrew the journal must say what to do about an import. */
function withImportHint(info: ErrorInfo): ErrorInfo {
  const hint =
    'Undo it from the history and run it again without undo, or run it again with Skip existing.';
  return info.code === 'journal-full' ? { ...info, hint } : info;
}

/** One batch is read while the last is written. Gives the error that ended it early, if any. */
async function writeRecords(
  writer: StepWriter,
  supply: Supply,
  { options, expected }: LoadJob,
  context: JobContext,
): Promise<unknown> {
  const { signal } = context;
  const { target } = writer;
  const isKeyed = options.mode !== 'insert';
  // Under a collation, only the server can tell which keys of a file are the same.
  const hasCollation = getField(target.description.options, 'collation') !== undefined;
  const most = !isKeyed ? BATCH.count : hasCollation ? 1 : BATCH.keyed;
  const progress = meter(context);
  const displaced = new Set<string>();
  let seen = 0;
  let writing: Promise<unknown> = Promise.resolve(undefined);
  try {
    for await (const steps of batchesOf(supply, options, most, signal)) {
      if ((await writing) || writer.halted || signal.aborted) break;
      const fraction = supply.fraction?.();
      const total = fraction ? Number(((seen + steps.length) / fraction).toPrecision(3)) : expected;
      if (seen > 0) progress(seen, total);
      if (isKeyed) await resolveKeys(target.collection, steps, options, displaced);
      writing = writer.write(steps);
      seen += steps.length;
    }
  } catch (error) {
    return (await writing) ?? error;
  }
  return writing;
}

/** Writes records to a collection. */
export async function load(
  collection: Collection,
  supply: Supply,
  job: LoadJob,
  context: JobContext,
): Promise<LoadOutcome> {
  const { options, slot } = job;
  const { signal } = context;
  const { structure } = supply;
  const found = await WriteTarget.forDocuments(collection);
  const wasEmpty = await isEmpty(collection);
  const creates = structure !== undefined && found.description.kind === 'missing';
  const settings = creates ? structure.options : found.description.options;
  if (options.mode !== 'insert' && getField(settings, 'timeseries')) {
    throw new DocentError(
      'time-series',
      'A time-series collection takes inserts only.',
      'Choose Insert all.',
    );
  }
  const report = new Report(job.reportPath);
  const { writer, error, warning } = await Write.run({ signal, slot }, async (write) => {
    if (creates) await createFromOptions(write, collection, creationOptions(structure));
    const target = creates ? await WriteTarget.open(collection) : found;
    // A copy of a collection also takes the documents that are older than its validator.
    const bypassValidation = creates && getField(settings, 'validator') ? 'if-allowed' : false;
    const writer = new StepWriter(write, target, report, {
      ordered: options.stopsAtError,
      bypassValidation,
    });
    const error = await writeRecords(writer, supply, job, context);
    return { writer, error, warning: write.warning ?? writer.warning };
  });

  const { inserted, updated, skipped, halted } = writer;
  const { failure } = describeEnding(error, signal);
  const stopped = halted || signal.aborted;
  const notes = supply.notes?.() ?? [];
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

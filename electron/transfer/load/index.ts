import type { Collection } from 'mongodb';
import { getField } from '../../../core/bson';
import type { LoadOptions, LoadOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { writeConcernWarning } from '../../mongo/bulk/outcome';
import { describeError } from '../../mongo/errors';
import { type JournalSlot, JournalWriter } from '../../storage/journal';
import { type JobContext, meter } from '../meter';
import type { Parsed } from '../read/window';
import { buildIndexes, createLike, type Structure } from '../structure';
import { describeRecipient } from './destination';
import { Inserter } from './insert';
import { Report } from './report';
import { markTaken, resolveKeys, type Step, stepFor } from './steps';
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
function describeFailure(error: unknown): LoadOutcome['failure'] {
  const info = describeError(error);
  const hint =
    'Undo it from the history and run it again without undo, or run it again with Skip existing.';
  return info.code === 'journal-full' ? { ...info, hint } : info;
}

/** Writes records to a collection. One batch is read and journaled while the last is written. */
export async function load(
  collection: Collection,
  supply: Supply,
  job: LoadJob,
  context: JobContext,
): Promise<LoadOutcome> {
  const { options, slot } = job;
  const { signal } = context;
  const recipient = await describeRecipient(collection);
  const { structure } = supply;
  const creates = structure !== undefined && recipient.kind === 'missing';
  const settings = creates ? structure.options : recipient.options;
  const isKeyed = options.mode !== 'insert';
  if (isKeyed && getField(settings, 'timeseries')) {
    throw new DocentError(
      'time-series',
      'A time-series collection takes inserts only.',
      'Choose Insert all.',
    );
  }
  if (creates) await createLike(collection, structure);

  const journal = slot && (await JournalWriter.open(slot));
  const bypass = creates && getField(settings, 'validator') !== undefined;
  const inserter = new Inserter(collection, options.stopsAtError, bypass);
  const report = new Report(job.reportPath);
  const writer = new StepWriter(collection, inserter, report, options.stopsAtError, journal);
  // Under a collation, only the server can tell which keys of a file are the same.
  const most = !isKeyed ? BATCH.count : getField(settings, 'collation') ? 1 : BATCH.keyed;
  const progress = meter(context);
  let [seen, failure, writing] = [0, undefined as unknown, Promise.resolve()];
  const hasEnded = (): boolean => failure !== undefined || writer.halted || signal.aborted;
  try {
    for await (const steps of batchesOf(supply, options, most, signal)) {
      if (isKeyed) await writing;
      if (hasEnded()) break;
      if (isKeyed) await resolveKeys(collection, steps, options);
      if (journal && !recipient.empty) await markTaken(collection, steps);
      const batch = await writer.record(steps);
      await writing;
      if (hasEnded()) {
        await writer.settle(steps, batch, new Set());
        break;
      }
      writing = writer.write(steps, batch).catch((error: unknown) => {
        failure = error;
      });
      const fraction = supply.fraction?.();
      progress(
        seen,
        fraction ? Number(((seen + steps.length) / fraction).toPrecision(3)) : job.expected,
      );
      seen += steps.length;
    }
  } catch (error) {
    await writing;
    if (!signal.aborted) failure ??= error;
  }
  await writing;
  await journal?.close();

  const notes = supply.notes?.() ?? [];
  if (structure && !recipient.empty)
    notes.push('The collection had documents, so its indexes and options stay as they were.');
  else if (structure && hasEnded()) notes.push('No index was built.');
  else if (structure) notes.push(...(await buildIndexes(collection, structure, context)));
  const { inserted, updated, skipped, halted } = writer;
  return {
    inserted,
    updated,
    skipped,
    rejected: report.count,
    rejections: report.listed,
    notes,
    stopped: halted || signal.aborted,
    failure: failure === undefined ? undefined : describeFailure(failure),
    warning: inserter.unmet ? writeConcernWarning(inserter.unmet) : undefined,
  };
}

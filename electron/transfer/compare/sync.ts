/** Makes one side of a comparison like the other. It writes the documents as they were compared. */

import type { Db } from 'mongodb';
import { getField } from '../../../core/bson';
import type {
  DocumentChange,
  RequestInput,
  SyncChoice,
  SyncOutcome,
  SyncPlan,
  UndoForecast,
} from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeAlignment, otherSide } from '../../../core/transfer';
import { NO_UNDO } from '../../../core/writes';
import type { JournalSlot } from '../../storage/journal';
import { withIdFirst } from '../../writes/engine/identity';
import type { ExplicitChange } from '../../writes/engine/statements';
import { type JournalRoom, ROOM_SHARE, UndoForecaster } from '../../writes/forecast';
import { findStructureDifferences } from '../../writes/structure/differences';
import {
  DatabaseWrite,
  type Destination,
  describeExpiry,
  describeWeakness,
  examineDestination,
  requireRightToChangeRules,
} from '../databases/destination';
import { dumpType } from '../formats/bson/metadata';
import { sampleChanges } from '../load/effect';
import type { JobContext } from '../meter';
import type { RecordedComparison } from './compare';
import { DifferenceFiles } from './difference-files';
import { IgnoredFields } from './ignored-fields';

const BATCH = { count: 1000, bytes: 4 * 1024 * 1024 };
const SAMPLED_OF_EACH_KIND = 7;

export interface SyncJob extends Pick<RequestInput<'sync/run'>, 'into' | 'chosen' | 'expected'> {
  readonly comparison: RecordedComparison;
  readonly slot?: JournalSlot;
}

interface PairToSync extends Destination {
  readonly choice: SyncChoice;
  readonly name: string;
  /** Why nothing of it is synced. */
  readonly obstacle?: string;
  /** The source has no such collection, so this one can only lose documents. */
  readonly lacksSource: boolean;
}

function findObstacle(
  { target, wanted, present }: Destination,
  changesDocuments: boolean,
): string | undefined {
  const { kind } = target.description;
  const isViewPair = dumpType(wanted) === 'view' && (!present || kind === 'view');
  if (isViewPair && !changesDocuments) return undefined;
  if (kind === 'view') return 'it is a view';
  if (dumpType(wanted) === 'view' && !changesDocuments) return 'its counterpart is a view';
  if (!changesDocuments) return undefined;
  if (getField((present ?? wanted).options, 'timeseries'))
    return 'the measurements of a time series cannot be written by key';
  return kind === 'capped'
    ? 'a capped collection pushes documents out as others come in'
    : undefined;
}

async function examinePairs(db: Db, { comparison, into, chosen }: SyncJob): Promise<PairToSync[]> {
  const pairs: PairToSync[] = [];
  for (const choice of new Map(chosen.map((one) => [one.pair, one])).values()) {
    const pair = comparison.pairs[choice.pair];
    const [compared, source] = [pair?.structures[into], pair?.structures[otherSide(into)]];
    const wanted = source ?? compared;
    if (!pair || !wanted)
      throw new DocentError('bad-argument', 'The comparison has no such collection.');
    const name = pair.names[into];
    const destination = await examineDestination(db, name, wanted);
    if (destination.present?.uuid !== compared?.uuid || !destination.present !== !compared) {
      const message = `${name} was created, dropped or replaced since the comparison, so nothing was written.`;
      throw new DocentError('other-collection', message, 'Compare again.');
    }
    const changesDocuments = (['different', 'left', 'right'] as const).some(
      (kind) => pair.counts[kind] > 0 && (choice[kind].all || choice[kind].except.length > 0),
    );
    // The documents of a view or a time series can go into a collection, but its structure cannot.
    const isAlike = !compared || dumpType(compared) === dumpType(wanted);
    const structure = choice.structure && isAlike && source !== undefined;
    const { present } = destination;
    if (
      structure &&
      compared &&
      present &&
      findStructureDifferences(compared, present).length > 0
    ) {
      const message = `The indexes or rules of ${name} have changed since the comparison, so nothing was written.`;
      throw new DocentError('changed-since', message, 'Compare again.');
    }
    pairs.push({
      ...destination,
      wanted: isAlike ? wanted : compared,
      differences: isAlike && source ? destination.differences : [{ about: 'validator' }],
      choice: { ...choice, structure },
      name,
      obstacle: findObstacle(destination, changesDocuments),
      lacksSource: !source,
    });
  }
  await requireRightToChangeRules(
    pairs.filter(({ choice, obstacle }) => choice.structure && !obstacle),
    'A sync of only the documents does not need it.',
  );
  return pairs;
}

/** Deletes come first, since they can free a unique value that a later change needs. */
async function* chosenChanges(
  { comparison, into }: SyncJob,
  choice: SyncChoice,
  signal: AbortSignal,
): AsyncGenerator<ExplicitChange[]> {
  const files = new DifferenceFiles(comparison.folder, choice.pair);
  const ignored = new IgnoredFields(comparison.ignored);
  const from = otherSide(into);
  for (const kind of [into, 'different', from] as const) {
    const { all } = choice[kind];
    const except = new Set(choice[kind].except);
    let batch: ExplicitChange[] = [];
    let start = 0;
    for await (const difference of all || except.size > 0 ? files.read(kind) : []) {
      const { id, next, [into]: before, [from]: source } = difference;
      if (all === except.has(id)) continue;
      const given = source && withIdFirst(before ? ignored.takeFrom(before, source) : source);
      if (before && given) batch.push({ kind: 'update', before, after: given.bytes });
      else if (before) batch.push({ kind: 'delete', before });
      else if (given)
        batch.push({ kind: 'insert', after: given.bytes, generatedId: given.generatedId });
      if (batch.length < BATCH.count && next - start < BATCH.bytes) continue;
      signal.throwIfAborted();
      yield batch;
      [batch, start] = [[], next];
    }
    if (batch.length > 0) yield batch;
  }
}

function describeObstacles({
  name,
  obstacle,
  lacksSource,
  choice,
  differences,
}: PairToSync): string[] {
  if (obstacle) return [`${name} is left alone, since ${obstacle}.`];
  if (lacksSource)
    return [`${name} is not dropped, although the other side has no such collection.`];
  const hasOtherOptions = choice.structure && differences.some(({ about }) => about === 'options');
  return hasOtherOptions ? [`${name} keeps its own options, such as its collation.`] : [];
}

export async function planSync(
  db: Db,
  job: SyncJob,
  room: JournalRoom,
  { signal }: JobContext,
): Promise<SyncPlan> {
  const pairs = await examinePairs(db, job);
  const counts = { insert: 0, update: 0, delete: 0 };
  const sample: DocumentChange[] = [];
  const actions: string[] = [];
  const forecast: Partial<Record<keyof UndoForecast, string>> = {
    noUndo: room === undefined ? NO_UNDO.off : undefined,
  };
  const expiries: string[] = [];
  let bytes = 0;
  for (const pair of pairs.filter(({ obstacle }) => !obstacle)) {
    const { name, present, choice, target } = pair;
    const forecasters = new Map<ExplicitChange['kind'], UndoForecaster>();
    for await (const changes of chosenChanges(job, choice, signal)) {
      for (const change of changes) {
        const { kind, before, after } = change;
        const forecaster = forecasters.get(kind) ?? new UndoForecaster(target, room, kind);
        forecasters.set(kind, forecaster);
        if (before) forecaster.addStored(before);
        bytes += (before?.length ?? 0) + (after?.length ?? 0);
        if (counts[kind]++ < SAMPLED_OF_EACH_KIND) sample.push(change);
      }
    }
    for (const forecaster of forecasters.values()) {
      const { noUndo, partialUndo } = await forecaster.finish();
      forecast.noUndo ??= noUndo;
      forecast.partialUndo ??= partialUndo;
      forecast.weaker ??= describeWeakness(pair);
    }
    const expiry = (choice.structure || !present) && describeExpiry(pair);
    if (expiry) expiries.push(expiry);
    if (!present) actions.push(`Create ${name}.`);
    if (choice.structure || !present) actions.push(...describeAlignment(name, pair.differences));
  }
  const isTooMuch = room !== undefined && bytes > room * ROOM_SHARE;
  const undo: UndoForecast = isTooMuch ? { noUndo: NO_UNDO.tooMuch } : forecast;
  // The dialog shows only the graver of the two, and an index that deletes must be told of in either.
  const shown = undo.noUndo ? 'noUndo' : 'partialUndo';
  return {
    ...counts,
    ...undo,
    [shown]: [undo[shown], ...expiries].filter(Boolean).join(' ') || undefined,
    sample: sampleChanges(sample),
    actions,
    obstacles: pairs.flatMap(describeObstacles),
  };
}

export async function sync(db: Db, job: SyncJob, context: JobContext): Promise<SyncOutcome> {
  const pairs = await examinePairs(db, job);
  return DatabaseWrite.run(job, context, async (writing) => {
    for (const pair of pairs) {
      const { choice, obstacle } = pair;
      if (obstacle) {
        writing.notes.push(...describeObstacles(pair));
        continue;
      }
      const { reconciler, finish } = await writing.open(pair, choice.structure ? 'all' : 'none');
      for await (const changes of chosenChanges(job, choice, context.signal))
        await reconciler.apply(changes);
      await finish();
    }
  });
}

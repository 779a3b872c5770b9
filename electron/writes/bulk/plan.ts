import { type Collection, MongoServerError, Timestamp } from 'mongodb';
import type { WritePlan } from '../../../core/contract';
import { isPipeline, NO_UNDO, toFindQuery, upserts, type WriteCommand } from '../../../core/writes';
import { stoppable } from '../../connections/sessions';
import { usesQueryableEncryption } from '../../reads/description';
import { bytesToDriver, collationAndHint } from '../../reads/driver-options';
import { countDocuments } from '../../reads/find';
import { FROM_PRIMARY, findRaw, type ReadScope, readBatches } from '../../reads/raw';
import { logged } from '../../storage/log';
import type { RawDocuments } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { type JournalRoom, MOST_TRACKED, UndoForecaster } from '../forecast';
import { expectedGrowth } from './batch-size';
import { refuseUnsafePipeline } from './statement';

const SAMPLE = { count: 8, bytes: 1024 * 1024 };
const READ_AHEAD = 1000;

export const insertsOrDeletes = (command: WriteCommand): boolean =>
  command.method === 'deleteMany' || upserts(command);

/** As many of the first matches as the confirmation shows. */
function pickSample(documents: RawDocuments): Uint8Array[] {
  let room = SAMPLE.bytes;
  const fits = ({ length }: Uint8Array): boolean => {
    room -= length;
    return room + length > 0;
  };
  return documents
    .slice(0, SAMPLE.count)
    .filter(fits)
    .map((bytes) => new Uint8Array(bytes));
}

/** The part of a plan that takes no longer than a count. */
export async function countMatches(
  collection: Collection,
  command: WriteCommand,
  signal: AbortSignal,
): Promise<WritePlan> {
  const query = toFindQuery(command);
  const first = { ...query, limit: query.limit ?? SAMPLE.count };
  const [{ value: matched }, documents] = await Promise.all([
    countDocuments(collection, query, true, signal),
    stoppable(collection.db.client, signal, (scope) =>
      findRaw(collection, first, { ...scope, ...FROM_PRIMARY }).toArray(),
    ),
  ]);
  return { matched, sample: pickSample(documents) };
}

interface MatchTotals {
  readonly matched: number;
  readonly bytes: number;
}

/**
 * Has the server add up the matches. Undefined where Docent has to see them all: if the server cannot
 * do it, or any of them may be one that the write or its undo cannot handle.
 */
async function sumOnServer(
  target: WriteTarget,
  command: WriteCommand,
  scope: ReadScope,
): Promise<MatchTotals | undefined> {
  const { collection, capabilities, description } = target;
  const canSum =
    capabilities.documentSize && (capabilities.dollarNames || command.method === 'deleteMany');
  if (!canSum || isPipeline(command) || usesQueryableEncryption(description)) return undefined;
  const values = { $let: { vars: { fields: { $objectToArray: '$$ROOT' } }, in: '$$fields.v' } };
  const $group = {
    _id: null,
    matched: { $sum: 1 },
    bytes: { $sum: { $bsonSize: '$$ROOT' } },
    isStamped: { $max: { $in: [new Timestamp({ t: 0, i: 0 }), values] } },
  };
  const query = toFindQuery(command);
  const options = { ...scope, ...FROM_PRIMARY, ...collationAndHint(query) };
  try {
    const stages = [{ $match: bytesToDriver(query.filter) }, { $group }];
    const [totals] = await collection.aggregate(stages, options).toArray();
    if (!totals || totals.isStamped) return undefined;
    return { matched: Number(totals.matched), bytes: Number(totals.bytes) };
  } catch (error) {
    // A pipeline refuses some filters that a query takes, such as $near and $where.
    if (scope.signal.aborted || !(error instanceof MongoServerError)) throw error;
    return logged('add up the matches of a write')(error);
  }
}

/** Counts the matches, and learns whether the journal can bring them back. */
export async function planWrite(
  target: WriteTarget,
  command: WriteCommand,
  room: JournalRoom,
  signal: AbortSignal,
): Promise<WritePlan> {
  const { collection } = target;
  const query = toFindQuery(command);
  const isDelete = command.method === 'deleteMany';
  const forecast = new UndoForecaster(
    target,
    room,
    isDelete ? 'delete' : 'update',
    insertsOrDeletes(command),
  );
  const growth = expectedGrowth(command);
  const seen = { matched: 0, bytes: 0 };
  /** An update records each document twice: as it was, and as it became. */
  const addResults = ({ matched, bytes }: MatchTotals): void => {
    seen.matched += matched;
    seen.bytes += bytes;
    if (isDelete) return;
    forecast.addBytes(bytes + matched * growth);
    if (seen.matched > MOST_TRACKED) forecast.noUndo ??= NO_UNDO.tooMuch;
  };
  let sample: Uint8Array[] | undefined;
  const isCounted = await stoppable(collection.db.client, signal, async (scope) => {
    const batchSize = forecast.noUndo ? SAMPLE.count : READ_AHEAD;
    const cursor = findRaw(collection, query, { ...scope, ...FROM_PRIMARY, batchSize });
    for await (const documents of readBatches(cursor)) {
      const isFirst = !sample;
      sample ??= pickSample(documents);
      refuseUnsafePipeline(command, documents);
      for (const bytes of documents) {
        forecast.addStored(bytes);
        addResults({ matched: 1, bytes: bytes.length });
      }
      if (cursor.id?.isZero()) break;
      if (forecast.noUndo) return false;
      const totals = isFirst ? await sumOnServer(target, command, scope) : undefined;
      if (!totals) continue;
      const rest = { matched: totals.matched - seen.matched, bytes: totals.bytes - seen.bytes };
      forecast.addBytes(rest.bytes);
      addResults(rest);
      break;
    }
    return true;
  });
  const matched = isCounted
    ? seen.matched
    : (await countDocuments(collection, query, true, signal)).value;
  return { matched, sample: sample ?? [], ...(await forecast.finish()) };
}

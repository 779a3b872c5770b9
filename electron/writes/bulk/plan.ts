import type { WritePlan } from '../../../core/contract';
import { NO_UNDO, toFindQuery, upserts, type WriteCommand } from '../../../core/writes';
import { stoppable } from '../../connections/sessions';
import { countDocuments } from '../../reads/find';
import { FROM_PRIMARY, findRaw } from '../../reads/raw';
import type { WriteTarget } from '../engine/target';
import { type JournalRoom, MOST_TRACKED, UndoForecaster } from '../forecast';
import { expectedGrowth } from './batch-size';
import { refuseUnsafePipeline } from './statement';

const SAMPLE = { count: 8, bytes: 1024 * 1024 };
const READ_AHEAD = 2000;

export const insertsOrDeletes = (command: WriteCommand): boolean =>
  command.method === 'deleteMany' || upserts(command);

/** Reads the matches, to count them and to learn whether the journal can bring them back. */
export async function planWrite(
  target: WriteTarget,
  command: WriteCommand,
  room: JournalRoom,
  signal: AbortSignal,
): Promise<WritePlan> {
  const { collection } = target;
  const query = toFindQuery(command);
  const forecast = new UndoForecaster(
    target,
    room,
    command.method === 'deleteMany' ? 'delete' : 'update',
    insertsOrDeletes(command),
  );
  const growth = expectedGrowth(command);
  const sample: Uint8Array[] = [];
  let sampleRoom = SAMPLE.bytes;
  let matched = 0;
  const complete = await stoppable(collection.db.client, signal, async (scope) => {
    const batchSize = forecast.noUndo ? SAMPLE.count : READ_AHEAD;
    for await (const bytes of findRaw(collection, query, {
      ...scope,
      ...FROM_PRIMARY,
      batchSize,
    })) {
      if (matched++ < SAMPLE.count && sampleRoom > 0) sample.push(new Uint8Array(bytes));
      sampleRoom -= bytes.length;
      refuseUnsafePipeline(command, [bytes]);
      forecast.addStored(bytes);
      if (command.method !== 'deleteMany') {
        // An update records each document twice: as it was, and as it became.
        forecast.addBytes(bytes.length + growth);
        if (matched > MOST_TRACKED) forecast.noUndo ??= NO_UNDO.tooMuch;
      }
      if (forecast.noUndo && matched >= SAMPLE.count) return false;
    }
    return true;
  });
  if (!complete) matched = (await countDocuments(collection, query, true, signal)).value;
  return { matched, sample, ...(await forecast.finish()) };
}

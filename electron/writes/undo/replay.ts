/** For updates whose result was never recorded: what they would have left, computed on copies. */
import {
  type BsonValue,
  decodeStored,
  diffDocuments,
  getAt,
  valuesEqual,
} from '../../../core/bson';
import type { WriteCommand } from '../../../core/writes';
import { logged } from '../../storage/log';
import { findDifferingFields, sameField } from '../engine/field-changes';
import { identify, sameBytes } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { type StartScratchServer, updateCopies } from '../preview/copies';

/** A difference outside the update's fields is the work of someone who wrote at the same moment. */
export function hasForeignChange(
  before: Uint8Array,
  after: Uint8Array,
  touched: ReadonlySet<string>,
): boolean {
  const differing = findDifferingFields(before, after);
  const [old = [], fresh = []] = [differing.old, differing.fresh].map((fields) =>
    fields.filter(({ name }) => !touched.has(name)),
  );
  return old.length !== fresh.length || !old.every((field, at) => sameField(field, fresh[at]));
}

const REPLAY_MS = 60_000;

/** Whether the private mongod took this value from the clock just now. */
function isFromClock(value: BsonValue | undefined): boolean {
  const isRecent = (millis: number): boolean => Math.abs(Date.now() - millis) < REPLAY_MS;
  if (value?.type === 'timestamp') return isRecent(value.seconds * 1000);
  return value?.type === 'date' && isRecent(Number(value.millis));
}

/** `$currentDate` and `$$NOW` give another time when they run again. */
function differsOnlyByClock(before: Uint8Array, replayed: Uint8Array, stored: Uint8Array): boolean {
  if (sameBytes(before, replayed)) return false;
  const old = decodeStored(before);
  return diffDocuments(decodeStored(replayed), decodeStored(stored)).every(
    ({ path, before: again, after: now }) =>
      isFromClock(again) && now?.type === again?.type && !valuesEqual(getAt(old, path), again),
  );
}

export interface ReplayCase {
  readonly before: Uint8Array;
  readonly stored: Uint8Array;
}

/** Those of `cases` whose stored document is what the command makes of the old one. */
export async function provenByReplay<Case extends ReplayCase>(
  target: WriteTarget,
  command: WriteCommand,
  cases: readonly Case[],
  scratch: StartScratchServer,
): Promise<Set<Case>> {
  if (command.method === 'deleteMany' || cases.length === 0) return new Set();
  const { shardKey } = target;
  const update = { ...command, upsert: false };
  const befores = cases.map(({ before }) => before);
  // Without a replay they are listed as unconfirmed, and the undo can be run again.
  const replay = await updateCopies(target, update, befores, scratch).catch(
    logged('run an interrupted update on copies'),
  );
  const results = new Map(
    replay?.changes.map(({ before, after }) => [before && identify(before, shardKey), after]),
  );
  return new Set(
    cases.filter(({ before, stored }) => {
      const again = results.get(identify(before, shardKey));
      return again !== undefined && differsOnlyByClock(before, again, stored);
    }),
  );
}

/** Decides, for each recorded change, whether it can be taken back. In doubt, it is left. */
import { doc, encode } from '../../../core/bson';
import type { LeftDocument } from '../../../core/contract';
import { touchedFields, type WriteCommand } from '../../../core/writes';
import type { RecordedChange } from '../../storage/journal';
import { keyDocument, sameBytes } from '../engine/identity';
import type { ExplicitChange } from '../engine/statements';
import type { WriteTarget } from '../engine/target';
import type { StartScratchServer } from '../preview/copies';
import { hasForeignChange, provenByReplay } from './replay';

/** A recorded change, with the change that takes it back. */
export interface ChangeReversal {
  readonly recorded: RecordedChange;
  readonly change: ExplicitChange;
}

export interface ExaminedChanges {
  readonly due: ChangeReversal[];
  /** Changes whose documents are already as they were before the write. */
  readonly already: RecordedChange[];
  readonly left: LeftDocument[];
}

export interface ExaminationContext {
  /** Absent while the collection has yet to be created again. */
  readonly target: WriteTarget | undefined;
  /** The write's command, if the server computed these changes from it. */
  readonly command: WriteCommand | undefined;
  readonly scratch: StartScratchServer;
  /** What is stored under a document's identity. */
  stored(document: Uint8Array): Uint8Array | undefined;
}

const NO_KEY = encode(doc({}));

/** An upsert that was cut off before its reply may have left no `_id` to look for. */
export const lacksId = ({ after }: RecordedChange): boolean => after?.length === NO_KEY.length;

export const latestVersion = (change: RecordedChange): Uint8Array =>
  change.kind === 'insert' ? change.after : (change.after ?? change.before);

export async function examine(
  changes: readonly RecordedChange[],
  { target, command, scratch, stored }: ExaminationContext,
): Promise<ExaminedChanges> {
  const result: ExaminedChanges = { due: [], already: [], left: [] };
  const unrecorded = changes.flatMap((change) => {
    if (change.kind !== 'update' || change.after) return [];
    const now = stored(change.before);
    return now && !sameBytes(now, change.before)
      ? [{ change, before: change.before, stored: now }]
      : [];
  });
  // `changes` are in undo order, and the replay needs the order in which they were written.
  const replayed =
    target && command ? await provenByReplay(target, command, unrecorded.reverse(), scratch) : [];
  const workedOut = new Map<RecordedChange, Uint8Array>(
    Array.from(replayed, (one) => [one.change, one.stored]),
  );
  const touched = command && touchedFields(command);

  for (const recorded of changes) {
    if (lacksId(recorded)) {
      const message = 'An upsert was cut off. If it inserted a document, its _id is not known.';
      result.left.push({ key: NO_KEY, reason: 'unconfirmed', message });
      continue;
    }
    const { before } = recorded;
    const after = recorded.after ?? workedOut.get(recorded);
    const now = stored(latestVersion(recorded));
    if (before ? sameBytes(stored(before), before) : !now) {
      result.already.push(recorded);
      continue;
    }
    let change: ExplicitChange | undefined;
    if (recorded.kind === 'delete') {
      change = now ? undefined : { kind: 'insert', after: recorded.before };
    } else if (now && sameBytes(now, after) && !before) {
      // Equal bytes under an _id that the user chose could have come from someone else.
      const isOurs =
        recorded.fate === 'written' || (recorded.kind === 'insert' && recorded.generatedId);
      change = isOurs ? { kind: 'delete', before: now } : undefined;
    } else if (now && sameBytes(now, after) && before) {
      const isShared = touched && !recorded.isComputed && hasForeignChange(before, now, touched);
      change = isShared ? undefined : { kind: 'update', before: now, after: before };
    }
    if (change) result.due.push({ recorded, change });
    else {
      const reason = !now ? 'deleted' : recorded.fate === 'written' ? 'changed' : 'unconfirmed';
      result.left.push({ key: keyDocument(latestVersion(recorded)), reason });
    }
  }
  return result;
}

/** The engine's entrance for changes whose results only the server can compute. */

import type { ClientSession } from 'mongodb';
import type { ChangeFate, IntendedChange, StepHeader } from '../../storage/journal';
import { lookupDocument } from './changes';
import { StoredDocuments, sameBytes } from './identity';
import type { WriteTarget } from './target';
import type { Write, WriteStep } from './write';

export interface ComputedWrite {
  /** The documents that the command may change, as just read, and those that it may insert. */
  readonly changes: readonly IntendedChange[];
  readonly source?: StepHeader['source'];
  /** Where each change has a command of its own. Each is then recorded as a step of its own. */
  readonly commands?: readonly Uint8Array[];
  readonly session: ClientSession;
  readonly isDue?: WriteStep['isDue'];
  send(): Promise<ComputedReply>;
}

/** What the reply tells. Unless it settles every fate, the documents are read back. */
export interface ComputedReply {
  /** The most documents that the command can have changed. */
  readonly mostChanged?: number;
  /** Where the stored documents are known without a read. */
  readonly fates?: ChangeFate[];
}

export interface ComputedChanges {
  /** One for each change. A written insert or update has its stored bytes. */
  readonly fates: readonly ChangeFate[];
  readonly error?: unknown;
}

const UNWRITTEN: ChangeFate = { fate: 'unwritten' };
const UNKNOWN: ChangeFate = { fate: 'unknown' };

export const fateOfUpdate = (
  before: Uint8Array | undefined,
  after: Uint8Array | undefined,
): ChangeFate => (after && !sameBytes(after, before) ? { fate: 'written', after } : UNWRITTEN);

function fateFound(change: IntendedChange, stored: StoredDocuments): ChangeFate {
  if (change.kind === 'delete') return stored.get(change.before) ? UNWRITTEN : { fate: 'written' };
  return fateOfUpdate(change.before, stored.follow(lookupDocument(change)));
}

/** Records the documents, sends the command, and reads what became of them. It never throws. */
export async function applyComputed(
  write: Write,
  target: WriteTarget,
  { changes, commands, source, session, isDue, send }: ComputedWrite,
): Promise<ComputedChanges> {
  const collection = target.recorded;
  let fates = changes.map(() => UNWRITTEN);
  const readBack = async (): Promise<number> => {
    const stored = await StoredDocuments.read(target, changes.map(lookupDocument));
    fates = changes.map((change) => fateFound(change, stored));
    return fates.filter(({ fate }) => fate === 'written').length;
  };
  const error = await write.step({
    intents: commands?.map((command, at) => ({
      collection,
      source,
      command,
      changes: changes.slice(at, at + 1),
    })) ?? [{ collection, source, changes }],
    client: target.collection.db.client,
    session,
    isDue,
    fates: () => fates,
    async send(): Promise<void> {
      fates = changes.map(() => UNKNOWN);
      const { mostChanged = changes.length, fates: told } = await send();
      if (told) fates = told;
      else if (mostChanged === 0) fates = changes.map(() => UNWRITTEN);
      else if ((await readBack()) > mostChanged) {
        // Someone else wrote in between. An undo works out whose change is whose.
        fates = fates.map((found) => (found.fate === 'written' ? UNKNOWN : found));
      }
    },
    learn: async () => `${await readBack()} of the last ${changes.length} documents were written`,
    doubt(): void {
      fates = fates.map((found) => (found.fate === 'unwritten' ? UNKNOWN : found));
    },
  });
  return { fates, error };
}

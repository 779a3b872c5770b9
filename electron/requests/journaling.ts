import type { ErrorInfo, Target, UndoEntry } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { describeError } from '../mongo/errors';
import { type Ending, JournalWriter } from '../storage/journal';
import type { Services } from './types';

/** The hosts alone, since a new user or option still means the same data. */
export function serverOf({ connections }: Services, connectionId: string): string {
  return /\/\/(?:[^/]*@)?([^/?]*)/.exec(connections.saved.get(connectionId).uri)?.[1] ?? '';
}

export function requireTypedName(name: string, typed: string | undefined): void {
  if (typed === name) return;
  const message = `This needs the name ${name} typed as a confirmation, so nothing was written.`;
  throw new DocentError('not-confirmed', message);
}

export interface Journaled<Outcome> {
  readonly target: Target;
  readonly kind: UndoEntry['kind'];
  /** How many documents it sets out to write. */
  readonly expected: number;
  readonly command?: Uint8Array;
  readonly withoutUndo?: boolean;
  /** Gets no writer when there is no undo. */
  write(writer: JournalWriter | undefined): Promise<Outcome>;
  written(outcome: Outcome): number;
}

interface Ended {
  readonly failure?: ErrorInfo;
  readonly stopped?: boolean;
  readonly uncounted?: boolean;
}

function endingOf({ failure, stopped, uncounted }: Ended, count: number, expected: number): Ending {
  if (uncounted || failure?.code === 'outcome-unknown') {
    return { state: 'interrupted', count: Math.max(1, count, expected) };
  }
  return { state: failure ? 'failed' : stopped ? 'stopped' : 'done', count };
}

/** Runs a write with a journal entry around it. The entry stays only if something was written. */
export async function withJournal<Outcome extends object>(
  services: Services,
  { target, kind, expected, command, withoutUndo, write, written }: Journaled<Outcome>,
): Promise<Outcome & { undoId?: string }> {
  const { connectionId, database, collection } = target;
  const { keepsUndo } = services.connections.saved.get(connectionId).profile;
  if (withoutUndo || !keepsUndo) return write(undefined);
  const entry = await services.storage.journal.begin({
    target: { connectionId, database, collection },
    server: serverOf(services, connectionId),
    kind,
    count: expected,
  });
  let outcome: Outcome;
  try {
    const writer = await JournalWriter.open(entry.slot, command);
    outcome = await write(writer).finally(() => writer.close());
  } catch (error) {
    await entry.finish(endingOf({ failure: describeError(error) }, 0, expected));
    throw error;
  }
  const kept = await entry.finish(endingOf(outcome, written(outcome), expected));
  return kept ? { ...outcome, undoId: entry.id } : outcome;
}

import type { ErrorInfo, Target, UndoEntry } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { describeError } from '../mongo/errors';
import { type Ending, JournalWriter, type OpenEntry } from '../storage/journal';
import type { Services } from './types';

/** The hosts and the tunnel to them, since a new user or option still means the same data. */
export function serverOf({ connections }: Services, connectionId: string): string {
  const { uri, ssh } = connections.saved.get(connectionId);
  const hosts = /\/\/(?:[^/]*@)?([^/?]*)/.exec(uri)?.[1] ?? '';
  return ssh ? `${hosts} through ${ssh.host}:${ssh.port}` : hosts;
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

export function endingOf(
  { failure, stopped, uncounted }: Ended,
  count: number,
  expected: number,
): Ending {
  if (uncounted || failure?.code === 'outcome-unknown') {
    return { state: 'interrupted', count: Math.max(1, count, expected) };
  }
  return { state: failure ? 'failed' : stopped ? 'stopped' : 'done', count };
}

/** Undefined when the connection keeps no undo history. Any process can write to its `slot`. */
export async function beginEntry(
  services: Services,
  { connectionId, database, collection }: Target,
  kind: UndoEntry['kind'],
  count: number,
): Promise<OpenEntry | undefined> {
  if (!services.connections.saved.get(connectionId).profile.keepsUndo) return undefined;
  const target = { connectionId, database, collection };
  const server = serverOf(services, connectionId);
  return services.storage.journal.begin({ target, server, kind, count });
}

/** Runs a write with a journal entry around it. The entry stays only if something was written. */
export async function withJournal<Outcome extends object>(
  services: Services,
  { target, kind, expected, command, withoutUndo, write, written }: Journaled<Outcome>,
): Promise<Outcome & { undoId?: string }> {
  const entry = withoutUndo ? undefined : await beginEntry(services, target, kind, expected);
  if (!entry) return write(undefined);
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

/** What the handlers that write have in common. */

import type { Receipt, Target, UndoEntry, UndoForecast } from '../../core/contract';
import { DocentError, type ErrorCode } from '../../core/errors';
import { NO_UNDO } from '../../core/writes';
import type { JournalSlot } from '../storage/journal';
import type { Write, WriteTarget } from '../writes';
import type { JournalRoom } from '../writes/forecast';
import type { RequestContext, Services } from './types';

/** The engine loads on first use, so that it does not delay the first rows. */
export const loadEngine = (): Promise<typeof import('../writes')> => import('../writes');

/**
 * Identifies a server by its hosts and SSH host alone, since another user or option still reaches
 * the same data.
 */
export function describeServer({ connections }: Services, connectionId: string): string {
  const { uri, ssh } = connections.saved.get(connectionId);
  const hosts = /\/\/(?:[^/]*@)?([^/?]*)/.exec(uri)?.[1] ?? '';
  return ssh ? `${hosts} through ${ssh.host}:${ssh.port}` : hosts;
}

export function requireTypedName(name: string, typed: string | undefined): void {
  if (typed === name) return;
  const message = `This needs the name ${name} typed as a confirmation, so nothing was written.`;
  throw new DocentError('not-confirmed', message);
}

/** On a production connection, the user must have typed `name`. */
export function confirmOnProduction(
  { connections }: Services,
  { connectionId, typed }: { readonly connectionId: string; readonly typed?: string },
  name: string,
): void {
  if (connections.saved.get(connectionId).profile.production) requireTypedName(name, typed);
}

/** The bytes that one write may take in the journal. Undefined when the connection keeps no undo. */
export const journalRoom = (
  { connections, storage }: Services,
  connectionId: string,
): JournalRoom =>
  connections.saved.get(connectionId).profile.keepsUndo
    ? storage.journal.limits.entryBytes
    : undefined;

/** Whether new documents of this size can be taken back out of the collection. */
export async function forecastInsert(
  services: Services,
  into: Target,
  bytes: number,
): Promise<UndoForecast> {
  const { UndoForecaster, WriteTarget } = await loadEngine();
  const target = await WriteTarget.forDocuments(await services.connections.collection(into));
  const forecast = new UndoForecaster(target, journalRoom(services, into.connectionId), 'insert');
  forecast.addBytes(bytes);
  return forecast.finish();
}

/** How the undo history lists a write. */
export interface WriteRequest extends Pick<UndoEntry, 'kind' | 'subject'> {
  readonly target: Target;
  /** How many documents it sets out to write. */
  readonly expected?: number;
  readonly command?: Uint8Array;
  readonly withoutUndo?: boolean;
}

/** For a write that runs in the transfer process. It gets no slot when there is no undo. */
export async function delegateWrite<Outcome extends object>(
  services: Services,
  {
    target: { connectionId, database, collection },
    kind,
    subject,
    expected = 0,
    withoutUndo,
  }: WriteRequest,
  run: (slot: JournalSlot | undefined) => Promise<Outcome>,
): Promise<Outcome & { undoId?: string }> {
  if (withoutUndo || journalRoom(services, connectionId) === undefined) return run(undefined);
  const target = { connectionId, database, collection };
  const facts = {
    target,
    server: describeServer(services, connectionId),
    kind,
    subject,
    count: expected,
  };
  return (await loadEngine()).withEntry(services.storage.journal, facts, run);
}

/** The progress of a write that the server would not stop. */
export const STILL_RUNNING = 'still running on the server';

export async function runWrite<Outcome extends object>(
  services: Services,
  request: WriteRequest,
  { signal, progress }: RequestContext,
  work: (write: Write) => Promise<Outcome>,
): Promise<Outcome & { undoId?: string }> {
  const { Write } = await loadEngine();
  const onKillRefused = (): void => progress({ message: STILL_RUNNING });
  return delegateWrite(services, request, (slot) =>
    Write.run({ signal, slot, command: request.command, onKillRefused }, work),
  );
}

/** For a change to a collection itself, which has no outcome but its receipt. */
export async function alterCollection(
  services: Services,
  request: WriteRequest,
  context: RequestContext,
  alter: (write: Write, target: WriteTarget) => Promise<unknown>,
): Promise<Receipt> {
  const { WriteTarget } = await loadEngine();
  const target = await WriteTarget.open(await services.connections.collection(request.target));
  return runWrite(services, request, context, async (write) => {
    await alter(write, target);
    return { warning: write.warning };
  });
}

/** These errors come before anything is written, so the write can safely run again without undo. */
const UNRECORDABLE: readonly ErrorCode[] = [
  'no-undo',
  'still-written',
  'disk-full',
  'journal-unwritable',
];

/**
 * Obeys the request's `undo` choice. If it has none, a write that cannot be recorded runs without
 * undo.
 */
export async function byUndoChoice<Outcome>(
  services: Services,
  { connectionId, undo }: { connectionId: string; undo?: 'required' | 'skipped' },
  run: (withoutUndo: boolean) => Promise<Outcome>,
): Promise<Outcome> {
  if (undo === 'required' && journalRoom(services, connectionId) === undefined) {
    throw new DocentError('no-undo', NO_UNDO.off, 'Nothing was written. Confirm it again.');
  }
  if (undo) return run(undo === 'skipped');
  return run(false).catch((error: unknown) => {
    const isUnrecordable = error instanceof DocentError && UNRECORDABLE.includes(error.code);
    if (!isUnrecordable) throw error;
    return run(true);
  });
}

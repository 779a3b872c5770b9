import { setTimeout as delay } from 'node:timers/promises';
import type { ClientSession, MongoClient, ReadPreferenceLike } from 'mongodb';
import { logged } from '../storage/log';

const QUIET_POLL_MS = 50;
const QUIET_POLLS = 100;

/** Ends the session's work on the server. False where the server refuses, or cannot be reached. */
export async function killSession(
  client: MongoClient,
  session: ClientSession,
  readPreference: ReadPreferenceLike,
): Promise<boolean> {
  if (!session.id) return true;
  const reply = await client
    .db('admin')
    .command({ killSessions: [session.id] }, { readPreference })
    .catch(logged('end a session on the server'));
  return reply !== undefined;
}

/**
 * A write that has lost its connection may still be running, and would outrun a check of what it
 * did. True once nothing of the session runs on the primary any more.
 */
export async function endWritesOfSession(
  client: MongoClient,
  session: ClientSession,
): Promise<boolean> {
  const killed = await killSession(client, session, 'primary');
  const pipeline = [{ $currentOp: {} }, { $match: { 'lsid.id': session.id?.id, active: true } }];
  for (let poll = 0; poll < QUIET_POLLS; poll++) {
    const running = await client
      .db('admin')
      .aggregate(pipeline, { readPreference: 'primary', readConcern: { level: 'local' } })
      .toArray()
      .catch(logged('look for a running write'));
    if (!running?.length) return killed || running !== undefined;
    await delay(QUIET_POLL_MS);
  }
  return false;
}

export interface StopOptions {
  /** Where the work runs. Without it, where the connection reads. */
  readonly readPreference?: ReadPreferenceLike;
  /** How long the work may take to end by itself. */
  readonly graceMs?: number;
  /** The server would not end the work, so it goes on until it is done. */
  onKillRefused?(): void;
}

/** Runs `work` in a session of its own, and kills that session when `signal` aborts. */
export async function stoppable<Result>(
  client: MongoClient,
  signal: AbortSignal,
  work: (options: { session: ClientSession; signal: AbortSignal }) => Promise<Result>,
  { readPreference = client.readPreference, graceMs, onKillRefused }: StopOptions = {},
): Promise<Result> {
  signal.throwIfAborted();
  const session = client.startSession();
  let killed: Promise<void> | undefined;
  let grace: NodeJS.Timeout | undefined;
  const kill = (): void => {
    killed = killSession(client, session, readPreference).then((ended) => {
      if (!ended) onKillRefused?.();
    });
  };
  const stop = (): void => {
    if (graceMs) grace = setTimeout(kill, graceMs);
    else kill();
  };
  signal.addEventListener('abort', stop);
  try {
    return await work({ session, signal });
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    signal.removeEventListener('abort', stop);
    clearTimeout(grace);
    // Session ids are pooled: a kill still under way could otherwise hit the next operation.
    await killed;
    await session.endSession();
  }
}

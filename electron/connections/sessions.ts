import { setTimeout as delay } from 'node:timers/promises';
import {
  type ClientSession,
  type Document,
  type MongoClient,
  MongoServerError,
  type ReadPreferenceLike,
} from 'mongodb';
import { logged } from '../storage/log';

const QUIET_POLL_MS = 50;
const QUIET_POLLS = 100;

/** The ids of the session's running operations. Undefined where the server does not tell. */
async function runningOperations(
  client: MongoClient,
  session: ClientSession,
  readPreference: ReadPreferenceLike,
): Promise<unknown[] | undefined> {
  const command = { currentOp: 1, $ownOps: true, active: true, 'lsid.id': session.id?.id };
  const reply = await client
    .db('admin')
    .command(command, { readPreference })
    .catch(logged('look for running operations'));
  return reply?.inprog?.map(({ opid }: Document) => opid);
}

/** Ends the session's work on the server. False where the server refuses, or cannot be reached. */
export async function killSession(
  client: MongoClient,
  session: ClientSession,
  readPreference: ReadPreferenceLike,
): Promise<boolean> {
  if (!session.id) return true;
  const admin = client.db('admin');
  try {
    await admin.command({ killSessions: [session.id] }, { readPreference });
    return true;
  } catch (error) {
    logged('end a session on the server')(error);
    if (!(error instanceof MongoServerError)) return false;
  }
  // Atlas's shared tiers refuse that command, but let users end their own operations.
  const operations = await runningOperations(client, session, readPreference);
  for (const op of operations ?? []) {
    if (
      !(await admin
        .command({ killOp: 1, op }, { readPreference })
        .catch(logged('end an operation')))
    )
      return false;
  }
  return operations !== undefined;
}

/**
 * A write that has lost its connection may still be running, and could change documents after they
 * were read back. True once nothing of the session runs on the primary.
 */
export async function endWritesOfSession(
  client: MongoClient,
  session: ClientSession,
): Promise<boolean> {
  const killed = await killSession(client, session, 'primary');
  for (let poll = 0; poll < QUIET_POLLS; poll++) {
    const running = await runningOperations(client, session, 'primary');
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
  // The read concerns `linearizable` and `available` cannot be combined with causal consistency.
  const session = client.startSession({ causalConsistency: false });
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

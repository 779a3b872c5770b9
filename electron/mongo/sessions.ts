import type { ClientSession, MongoClient } from 'mongodb';

/** Ends the session's work on the server. Every user may kill their own sessions. */
export async function killSession(client: MongoClient, session: ClientSession): Promise<void> {
  if (!session.id) return;
  await client
    .db('admin')
    .command({ killSessions: [session.id] }, { readPreference: client.readPreference })
    // Where this fails, the driver has still closed the socket, which ends a read as well.
    .catch(() => undefined);
}

/** Runs `work` in a session of its own, and kills that session when `signal` aborts. */
export async function stoppable<Result>(
  client: MongoClient,
  signal: AbortSignal,
  work: (options: { session: ClientSession; signal: AbortSignal }) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const session = client.startSession();
  let killed: Promise<void> | undefined;
  const kill = (): void => {
    killed = killSession(client, session);
  };
  signal.addEventListener('abort', kill);
  try {
    return await work({ session, signal });
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    signal.removeEventListener('abort', kill);
    // Session ids are pooled: a kill still under way could otherwise hit the next operation.
    await killed;
    await session.endSession();
  }
}

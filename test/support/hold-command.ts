import type { Document, MongoClient } from 'mongodb';

interface Hold {
  mode: Document | string;
  blockTimeMS: number;
  appName?: string;
  /** How long `reached` waits before it fails. */
  waitMs?: number;
}

/** Makes the server hold a command back. `reached` resolves once it does. */
export async function holdCommand(
  client: MongoClient,
  command: string,
  { mode, waitMs = 30_000, ...data }: Hold,
) {
  const admin = client.db('admin');
  const failPoint = { configureFailPoint: 'failCommand' };
  const { count } = await admin.command({
    ...failPoint,
    mode,
    data: { ...data, failCommands: [command], blockConnection: true },
  });
  const wait = { waitForFailPoint: 'failCommand', timesEntered: count + 1, maxTimeMS: waitMs };
  return {
    reached: () => admin.command(wait),
    /** Returns once the held command has gone on. */
    end: () => admin.command({ ...failPoint, mode: 'off' }),
  };
}

import type { Document, MongoClient } from 'mongodb';

/** Makes the server hold a command back. `reached` resolves once it does. */
export async function holdCommand(
  client: MongoClient,
  command: string,
  { mode, ...data }: { mode: Document | string; blockTimeMS: number; appName?: string },
) {
  const admin = client.db('admin');
  const failPoint = { configureFailPoint: 'failCommand' };
  const { count } = await admin.command({
    ...failPoint,
    mode,
    data: { ...data, failCommands: [command], blockConnection: true },
  });
  const wait = { waitForFailPoint: 'failCommand', timesEntered: count + 1, maxTimeMS: 30_000 };
  return {
    reached: () => admin.command(wait),
    /** Returns once the held command has gone on. */
    end: () => admin.command({ ...failPoint, mode: 'off' }),
  };
}

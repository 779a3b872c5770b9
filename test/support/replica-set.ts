import { setTimeout as delay } from 'node:timers/promises';
import { MongoClient, type MongoClientOptions } from 'mongodb';
import { startMongod } from './mongod';

export type TestReplicaSet = Awaited<ReturnType<typeof startReplicaSet>>;

/** Three members on loopback, which know each other as `localhost`. */
export async function startReplicaSet(args: string[] = [], options: MongoClientOptions = {}) {
  const servers = await Promise.all(
    [0, 1, 2].map(() => startMongod({ args: ['--replSet', 'trio', ...args] })),
  );
  const members = servers.map((server) => ({
    server,
    host: `localhost:${server.port}`,
    // By address, so that tests are free to make the name unknown.
    client: new MongoClient(`mongodb://127.0.0.1:${server.port}/?directConnection=true`, {
      ...options,
      ...(options.tls && { servername: 'localhost' }),
    }),
  }));
  const hello = (member) => member.client.db('admin').command({ hello: 1 });
  const set = {
    members,
    /** Makes that member the primary, without the wait for an election's time-out. */
    async elect(index: number) {
      const member = members[index];
      while (!(await hello(member)).isWritablePrimary) {
        await member.client
          .db('admin')
          .command({ replSetStepUp: 1 })
          .catch(() => undefined);
        await delay(100);
      }
    },
    async stop() {
      await Promise.all(members.map(({ client }) => client.close()));
      await Promise.all(servers.map((server) => server.stop()));
    },
  };
  await members[0].client.db('admin').command({
    replSetInitiate: {
      _id: 'trio',
      members: members.map(({ host }, _id) => ({ _id, host })),
      // Only the tests call elections.
      settings: { heartbeatIntervalMillis: 200, electionTimeoutMillis: 600_000 },
    },
  });
  for (const member of members) while (!(await hello(member)).secondary) await delay(50);
  await set.elect(0);
  return set;
}

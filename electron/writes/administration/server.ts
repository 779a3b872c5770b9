/** Changes to what the server is doing. They touch no document, so there is nothing to record. */
import type { Db, MongoClient } from 'mongodb';
import type { ProfilerState, RunningOperation } from '../../../core/contract';
import { MONITORED, namingRight } from '../../reads/server/needed-right';
import { listOperations } from '../../reads/server/operations';
import { readProfiler } from '../../reads/server/slow-queries';
import { sendChange } from './send-change';

/** False when the operation has ended already. */
export async function endOperation(
  client: MongoClient,
  { opid, fingerprint }: RunningOperation['key'],
): Promise<boolean> {
  const find = async (): Promise<RunningOperation | undefined> =>
    (await listOperations(client)).operations.find(
      ({ key }) => key.opid === opid && key.fingerprint === fingerprint,
    );
  if (!(await find())) return false;
  await sendChange(
    () =>
      client
        .db('admin')
        .command({ killOp: 1, op: opid }, MONITORED)
        .catch(namingRight('killop', 'the cluster', 'hostManager')),
    async () => ((await find())?.isEnding ?? true) || 'the operation is still running',
  );
  return true;
}

/** Nothing is read after a confirmed change, since a failure there would pass for a failure of the change. */
export async function setProfiler(
  db: Db,
  level: number,
  slowms: number | undefined,
): Promise<ProfilerState> {
  const wanted = { level, slowMillis: slowms ?? (await readProfiler(db)).slowMillis };
  await sendChange(
    () =>
      db
        .command({ profile: level, slowms }, { ...MONITORED, ignoreUndefined: true })
        .catch(namingRight('enableProfiler', db.databaseName, 'dbAdmin')),
    async () => {
      const now = await readProfiler(db);
      const isSet = now.level === level && now.slowMillis === wanted.slowMillis;
      return (
        isSet ||
        `the profiler is ${now.level > 0 ? 'on' : 'off'}, with a limit of ${now.slowMillis} ms`
      );
    },
  );
  return wanted;
}

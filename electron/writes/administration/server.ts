/** Changes to what the server is doing. They touch no document, so there is nothing to record. */
import type { Db, MongoClient } from 'mongodb';
import type { RunningOperation } from '../../../core/contract';
import { MONITORED, namingRight } from '../../reads/server/needed-right';
import { listOperations } from '../../reads/server/operations';

/** False when the operation has ended already. */
export async function endOperation(
  client: MongoClient,
  { opid, fingerprint }: RunningOperation['key'],
): Promise<boolean> {
  const { operations } = await listOperations(client);
  if (!operations.some(({ key }) => key.opid === opid && key.fingerprint === fingerprint))
    return false;
  await client
    .db('admin')
    .command({ killOp: 1, op: opid }, MONITORED)
    .catch(namingRight('killop', 'the cluster', 'hostManager'));
  return true;
}

export async function setProfiler(
  db: Db,
  level: number,
  slowms: number | undefined,
): Promise<void> {
  await db
    .command({ profile: level, slowms }, { ...MONITORED, ignoreUndefined: true })
    .catch(namingRight('enableProfiler', db.databaseName, 'dbAdmin'));
}

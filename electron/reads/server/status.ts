import type { Document, MongoClient } from 'mongodb';
import type { ReplicaMember, ServerReading } from '../../../core/contract';
import { MONITORED, namingRight } from './needed-right';

const figure = (value: unknown): number | undefined =>
  value === undefined ? undefined : Number(value);

export async function readServerStatus(client: MongoClient): Promise<ServerReading> {
  const {
    host,
    localTime,
    uptime,
    opcounters = {},
    connections,
    mem,
    wiredTiger,
  } = await client
    .db('admin')
    .command({ serverStatus: 1, locks: 0, tcmalloc: 0 }, MONITORED)
    .catch(namingRight('serverStatus', 'the cluster', 'clusterMonitor'));
  const counters = Object.entries(opcounters).map(
    ([kind, count]) => [kind, Number(count)] as const,
  );
  return {
    host: String(host ?? ''),
    at: Number(localTime ?? Date.now()),
    uptimeSeconds: Number(uptime ?? 0),
    operations: Object.fromEntries(counters.filter(([, count]) => Number.isFinite(count))),
    connections: figure(connections?.current),
    activeConnections: figure(connections?.active),
    residentBytes: mem?.resident === undefined ? undefined : Number(mem.resident) * 1024 * 1024,
    cacheBytes: figure(wiredTiger?.cache?.['bytes currently in the cache']),
  };
}

export async function readMembers(client: MongoClient): Promise<ReplicaMember[]> {
  const status = await client
    .db('admin')
    .command({ replSetGetStatus: 1 }, MONITORED)
    .catch(namingRight('replSetGetStatus', 'the cluster', 'clusterMonitor'));
  const members: Document[] = status.members ?? [];
  const appliedAt = ({ optimeDate }: Document): number => Number(optimeDate ?? 0);
  const primary = members.find(({ stateStr }) => stateStr === 'PRIMARY');
  const newest = primary ? appliedAt(primary) : Math.max(...members.map(appliedAt));
  return members.map((member) => ({
    name: member.name,
    state: member.stateStr,
    isHealthy: member.health === 1,
    // An arbiter, or a member that cannot be reached, reports no position.
    lagSeconds: appliedAt(member) > 0 ? Math.max(0, newest - appliedAt(member)) / 1000 : undefined,
    message: member.lastHeartbeatMessage || undefined,
  }));
}

import { z } from 'zod';
import type { SlowQueryGroup } from '../server/slow-queries';
import { bytes, objectName, onConnection, onDatabase, request } from './request';
import { typedName } from './writes';

/** A figure that the server does not report is absent. */
export interface ServerReading {
  readonly host: string;
  /** By the server's clock. */
  readonly at: number;
  readonly uptimeSeconds: number;
  /** Counted since the server started, by kind. */
  readonly operations: Readonly<Record<string, number>>;
  readonly connections?: number;
  readonly activeConnections?: number;
  readonly residentBytes?: number;
  readonly cacheBytes?: number;
}

export interface ReplicaMember {
  readonly name: string;
  readonly state: string;
  readonly isHealthy: boolean;
  /** Behind the primary, or behind the newest member when there is none. */
  readonly lagSeconds?: number;
  readonly message?: string;
}

const operationKeySchema = z.object({
  opid: z.union([z.number(), z.string()]),
  /** Its host and connection, because another server can use the same number. */
  fingerprint: z.string(),
});

export interface RunningOperation {
  readonly key: z.infer<typeof operationKeySchema>;
  readonly kind: string;
  readonly namespace: string;
  readonly millis: number;
  readonly plan: string;
  readonly client: string;
  /** As text, and shortened. */
  readonly command: string;
  readonly isWaitingForLock: boolean;
  readonly isEnding: boolean;
  /** The server's own work, or a driver that waits for news of the server. */
  readonly isBackground: boolean;
  /** The server's own thread for an index build. MongoDB's manual warns against ending it. */
  readonly isIndexBuilder: boolean;
}

export interface ProfilerState {
  readonly level: number;
  readonly slowMillis: number;
}

const streamPositionSchema = z.object({
  resumeToken: bytes,
  /** The server can give a document's version before a change. */
  withOldVersions: z.boolean(),
});

export interface ChangeBatch {
  /** The latest events, concatenated. */
  readonly events: Uint8Array;
  /** How many there were, which may be many more. */
  readonly count: number;
  readonly position: z.infer<typeof streamPositionSchema>;
}

export const serverRequests = {
  'server/status': request<ServerReading>()('read', onConnection),
  /** Empty unless the server is in a replica set. */
  'server/members': request<ReplicaMember[]>()('read', onConnection),
  /** A user who may not see the operations of others gets `onlyOwn`. */
  'server/operations': request<{ operations: RunningOperation[]; onlyOwn: boolean }>()(
    'read',
    onConnection,
  ),
  /** False when the operation had ended already. */
  'server/end-operation': request<boolean>()(
    'write',
    onConnection.extend({ key: operationKeySchema, typed: typedName }),
  ),
  'server/profiler': request<ProfilerState>()('read', onDatabase),
  'server/set-profiler': request<ProfilerState>()(
    'write',
    onDatabase.extend({
      level: z.literal([0, 1, 2]),
      slowMillis: z.number().int().nonnegative().optional(),
      typed: typedName,
    }),
  ),
  'server/slow-queries': request<SlowQueryGroup[]>()(
    'read',
    onDatabase.extend({ source: z.enum(['profiler', 'log']) }),
  ),
  /** Waits a moment for the changes after `position`, or from now on. Without a collection, for the whole database. */
  'server/changes': request<ChangeBatch>()(
    'read',
    onDatabase.extend({
      collection: objectName.optional(),
      filter: bytes.optional(),
      position: streamPositionSchema.optional(),
    }),
  ),
};

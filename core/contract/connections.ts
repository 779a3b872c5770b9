import { z } from 'zod';
import { identifier, nothing, onConnection, request } from './request';
import type { ErrorInfo } from './transport';

export const profileSchema = z.object({
  name: z.string().max(200),
  color: z.enum(['none', 'blue', 'green', 'yellow', 'orange', 'red', 'purple']).default('none'),
  production: z.boolean().default(false),
  readOnly: z.boolean().default(false),
  keepsUndo: z.boolean().default(true),
});

export type Profile = z.infer<typeof profileSchema>;

export interface ServerInfo {
  /** Absent when the server refuses to tell. */
  readonly version?: string;
  readonly topology: 'standalone' | 'replicaSet' | 'sharded';
}

export type ConnectionState =
  | { readonly status: 'closed' }
  | { readonly status: 'connecting'; readonly message?: string }
  | { readonly status: 'open'; readonly server: ServerInfo }
  | { readonly status: 'failed'; readonly error: ErrorInfo };

/** All that the renderer learns about a connection. It holds no secret. */
export interface ConnectionSummary extends Profile {
  readonly id: string;
  readonly kind: 'sample' | 'server';
  readonly uri: string;
  /** Secrets that the connection uses, by name. */
  readonly secretNames: readonly string[];
  /** Those that must be asked for before it can open. */
  readonly missingSecrets: readonly string[];
  readonly state: ConnectionState;
}

/** With an `id`, secrets left out of `uri` are taken from that saved connection. */
const candidate = z.object({ id: identifier.optional(), uri: z.string().max(20_000) });

export const connectionRequests = {
  'connections/test': request<ServerInfo>()('read', candidate),
  'connections/save': request<{ id: string; secretsKept: boolean }>()(
    'local',
    candidate.extend({ profile: profileSchema }),
  ),
  'connections/remove': request()('local', onConnection),
  'connections/open': request<ServerInfo>()(
    'read',
    onConnection.extend({
      secrets: z.record(z.string(), z.string()).optional(),
      /** The user's consent to fetch mongod for the sample database. */
      allowDownload: z.boolean().optional(),
    }),
  ),
  'connections/close': request()('local', onConnection),
  'sample/reset': request()('local', nothing),
};

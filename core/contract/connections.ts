import { z } from 'zod';
import type { Candidate } from '../connections/draft';
import { SECRET_NAMES, type SecretName } from '../connections/secrets';
import { SSH_METHODS, type SshSettings } from '../connections/ssh-settings';
import { type FieldSchemas, identifier, nothing, onConnection, request } from './request';
import type { ErrorInfo, HostKey } from './transport';

export const profileSchema = z.object({
  name: z.string().max(200),
  color: z.enum(['none', 'blue', 'green', 'yellow', 'orange', 'red', 'purple']).default('none'),
  production: z.boolean().default(false),
  readOnly: z.boolean().default(false),
  keepsUndo: z.boolean().default(true),
});

export type Profile = z.infer<typeof profileSchema>;

export const sshSchema = z
  .object({
    host: z.string().min(1).max(255),
    port: z.number().int().min(1).max(65_535),
    username: z.string().max(255),
    method: z.enum(SSH_METHODS),
    keyFile: z.string().max(4096).default(''),
  } satisfies FieldSchemas<SshSettings>)
  .refine(({ method, username }) => method === 'config' || username !== '', { path: ['username'] });

export const secretNameSchema = z.enum(SECRET_NAMES);
export const secretsSchema = z.partialRecord(secretNameSchema, z.string());

/** What probes have shown that a server can do. */
export interface Capabilities {
  readonly transactions: boolean;
  /** `$expr` can compare whole documents. */
  readonly expressions: boolean;
  /** `$bsonSize` */
  readonly documentSize: boolean;
  /** `$toHashedIndexKey`, with which a guard sees every change of a type or a digit. */
  readonly fingerprints: boolean;
  /** A command may nest more than 50 levels. */
  readonly deepCommands: boolean;
  readonly pipelineUpdates: boolean;
  /** An update can store a field name that starts with `$`. */
  readonly dollarNames: boolean;
  /**
   * A failed conversion raises an error. A delete uses this to learn which documents it matched.
   */
  readonly failingExpressions: boolean;
  /** A command can name the UUID that its collection must have. */
  readonly collectionUuid: boolean;
}

/** A safeguard that is weaker on this server, with a sentence that explains how. */
export interface ServerLimit {
  readonly about: 'transactions' | 'guard' | 'collection' | 'names' | 'shards';
  readonly text: string;
}

export interface ServerInfo {
  /** Where it is not MongoDB, and says so. `version` is then the release that it imitates. */
  readonly product?: string;
  /** Absent when the server refuses to tell. */
  readonly version?: string;
  readonly topology: 'standalone' | 'replicaSet' | 'sharded';
}

export type ConnectionState =
  | { readonly status: 'closed' }
  | { readonly status: 'connecting'; readonly message?: string }
  | {
      readonly status: 'open';
      readonly server: ServerInfo;
      /** Why the server cannot be used just now. The connection keeps trying. */
      readonly lost?: ErrorInfo;
    }
  | { readonly status: 'failed'; readonly error: ErrorInfo };

/** All that the renderer learns about a connection. It holds no secret. */
export interface ConnectionSummary extends Profile {
  readonly id: string;
  readonly kind: 'sample' | 'server';
  readonly uri: string;
  readonly ssh?: SshSettings;
  /** Secrets that the connection uses, by name. */
  readonly secretNames: readonly SecretName[];
  /** The secrets that the user must type before it can open. */
  readonly missingSecrets: readonly SecretName[];
  readonly state: ConnectionState;
}

const candidateSchema = z.object({
  id: identifier.optional(),
  uri: z.string().max(20_000),
  ssh: sshSchema.optional(),
  secrets: secretsSchema.optional(),
  keep: z.array(secretNameSchema).optional(),
} satisfies FieldSchemas<Candidate>);

export interface SavedConnection {
  readonly id: string;
  /** False when a secret was given and there is no keyring. */
  readonly secretsKept: boolean;
  /** Whether the connection was closed, which happens when more than its profile changed. */
  readonly closed: boolean;
}

export interface ConnectionsImport {
  readonly added: number;
  /** Those that were skipped, since they are saved already. */
  readonly known: number;
  /** One sentence for each connection or setting that did not come along. */
  readonly problems?: readonly string[];
  /** False when the file held secrets and there is no keyring. */
  readonly secretsKept?: boolean;
}

/** Something that a login waits for. It holds no secret. */
export interface LoginQuestion {
  readonly id: string;
  readonly title: string;
  readonly message: string;
  readonly fields: readonly { readonly label: string; readonly hidden: boolean }[];
  /** The label of the button that answers. Without one, the user can only wait or cancel. */
  readonly action?: string;
  /** The address on this computer that starts the login, for use in another browser. */
  readonly link?: string;
}

/** An SSH host as ~/.ssh/config describes it. */
export interface SshRouteStep {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  /** The address under which its key is confirmed. */
  readonly keyAddress: string;
}

const onSshHost = z.object({ address: z.string().max(300) });

export const connectionRequests = {
  'connections/test': request<ServerInfo>()('read', candidateSchema),
  'connections/save': request<SavedConnection>()(
    'local',
    candidateSchema.extend({ profile: profileSchema }),
  ),
  'connections/duplicate': request<ConnectionSummary>()('local', onConnection),
  'connections/remove': request()('local', onConnection),
  'connections/open': request<ServerInfo>()(
    'read',
    onConnection.extend({
      secrets: secretsSchema.optional(),
      /** Puts the secrets in the keyring, once they have worked. */
      remember: z.boolean().optional(),
      /** The user's consent to fetch mongod for the sample database. */
      allowDownload: z.boolean().optional(),
    }),
  ),
  'connections/close': request()('local', onConnection),
  'connections/has-keyring': request<boolean>()('local', nothing),
  /** The path of a certificate or key. These three give undefined when the user cancels. */
  'connections/browse': request<string | undefined>()('local', nothing),
  'connections/export': request<number | undefined>()('local', nothing),
  'connections/import': request<ConnectionsImport | undefined>()('local', nothing),
  'logins/questions': request<readonly LoginQuestion[]>()('local', nothing),
  /** Without answers, it cancels the login. */
  'logins/answer': request()(
    'local',
    z.object({ id: identifier, answers: z.array(z.string().max(4096)).max(100).optional() }),
  ),
  'ssh-config/hosts': request<string[]>()('local', nothing),
  /** The jump hosts in order, and then the host itself. */
  'ssh-config/route': request<SshRouteStep[]>()('local', z.object({ ssh: sshSchema })),
  'host-keys/get': request<HostKey | undefined>()('local', onSshHost),
  /** Only a key that the host has just shown, and only where none is known. */
  'host-keys/trust': request()('local', onSshHost.extend({ fingerprint: z.string().max(100) })),
  'host-keys/forget': request()('local', onSshHost),
  'sample/reset': request()('local', nothing),
};

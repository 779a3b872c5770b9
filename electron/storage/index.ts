import { join } from 'node:path';
import { z } from 'zod';
import type {
  Draft,
  ErrorInfo,
  FieldMeaning,
  HostKey,
  RememberedReference,
  SavedPipeline,
  Settings,
  StoredQuery,
  StoredScript,
  Workspace,
} from '../../core/contract';
import { savedPipelineSchema } from '../../core/contract/analysis';
import { profileSchema, secretNameSchema, sshSchema } from '../../core/contract/connections';
import { fieldMeaningSchema } from '../../core/contract/meanings';
import { rememberedReferenceSchema } from '../../core/contract/references';
import { identifier } from '../../core/contract/request';
import { storedScriptSchema } from '../../core/contract/scripts';
import { settingsSchema, storedQuerySchema, workspaceSchema } from '../../core/contract/stored';
import { DOCUMENT_DRAFTS, DraftFolder } from './drafts';
import { Journal } from './journal';
import { StoredValue } from './stored-value';

export const storedConnectionSchema = z.object({
  id: identifier,
  profile: profileSchema,
  /** Without its secrets. */
  uri: z.string(),
  ssh: sshSchema.optional(),
  secretNames: z.array(secretNameSchema),
  /** The secrets as the system keyring encrypted them. Absent where there is no keyring. */
  sealedSecrets: z.string().optional(),
});

const hostKeySchema = z.object({
  address: z.string(),
  algorithm: z.string(),
  fingerprint: z.string(),
});

export type StoredConnection = z.infer<typeof storedConnectionSchema>;

export interface Storage {
  readonly settings: StoredValue<Settings>;
  readonly workspace: StoredValue<Workspace>;
  readonly connections: StoredValue<StoredConnection[]>;
  readonly hostKeys: StoredValue<HostKey[]>;
  readonly queries: StoredValue<StoredQuery[]>;
  readonly pipelines: StoredValue<SavedPipeline[]>;
  readonly references: StoredValue<RememberedReference[]>;
  /** The project folder that C# classes are read from. */
  readonly csharp: StoredValue<{ folder?: string }>;
  readonly meanings: StoredValue<FieldMeaning[]>;
  readonly drafts: DraftFolder<Draft>;
  readonly scripts: DraftFolder<StoredScript>;
  readonly journal: Journal;
  readonly problems: readonly ErrorInfo[];
}

export async function openStorage(directory: string): Promise<Storage> {
  const open = <Data>(
    name: string,
    schema: z.ZodType<Data>,
    empty: unknown,
    version = 1,
  ): Promise<StoredValue<Data>> =>
    StoredValue.open(join(directory, `${name}.json`), { version, schema }, schema.parse(empty));
  const files = await Promise.all([
    open('settings', settingsSchema, {}),
    open('workspace', workspaceSchema, {}),
    // Version 2 only adds choices, so version 1 reads as it is.
    open('connections', z.array(storedConnectionSchema), [], 2),
    open('queries', z.array(storedQuerySchema), []),
    open('pipelines', z.array(savedPipelineSchema), []),
    open('host-keys', z.array(hostKeySchema), []),
    open('references', z.array(rememberedReferenceSchema), []),
    open('csharp', z.object({ folder: z.string().optional() }), {}),
    open('meanings', z.array(fieldMeaningSchema), []),
  ]);
  const [
    settings,
    workspace,
    connections,
    queries,
    pipelines,
    hostKeys,
    references,
    csharp,
    meanings,
  ] = files;
  const drafts = new DraftFolder(join(directory, 'drafts'), DOCUMENT_DRAFTS);
  const scripts = new DraftFolder(join(directory, 'scripts'), {
    version: 1,
    schema: storedScriptSchema,
  });
  const journal = new Journal(join(directory, 'undo'));
  const problems = files.flatMap((file) => file.problem ?? []);
  return {
    settings,
    workspace,
    connections,
    hostKeys,
    queries,
    pipelines,
    references,
    csharp,
    meanings,
    drafts,
    scripts,
    journal,
    problems,
  };
}

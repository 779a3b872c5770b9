import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Profile } from '../../core/contract';
import { profileSchema } from '../../core/contract/connections';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { DocentError } from '../../core/errors';
import type { StoredConnection } from '../storage';
import type { StoredValue } from '../storage/stored-value';
import {
  joinSecrets,
  type Keyring,
  needsPassword,
  parseUri,
  type Secrets,
  splitSecrets,
} from './secrets';

const SAMPLE: StoredConnection = {
  id: SAMPLE_CONNECTION_ID,
  profile: profileSchema.parse({ name: 'Sample' }),
  uri: '',
  secretNames: [],
};

const secretsSchema = z.record(z.string(), z.string());

/** The saved connections and their secrets. Without a keyring, secrets last for this run only. */
export class SavedConnections {
  private readonly inMemory = new Map<string, Secrets>();

  constructor(
    private readonly file: StoredValue<StoredConnection[]>,
    private readonly keyring: Keyring,
  ) {}

  list(): StoredConnection[] {
    return [SAMPLE, ...this.file.value];
  }

  get(id: string): StoredConnection {
    const connection = this.list().find((other) => other.id === id);
    if (connection) return connection;
    throw new DocentError('unknown-connection', 'This connection was removed.', 'Add it again.');
  }

  /** Does not ask the keyring, which may prompt the user, before a connection is opened. */
  missingSecrets({ id, secretNames, sealedSecrets }: StoredConnection): string[] {
    const known = this.inMemory.get(id);
    if (!known && sealedSecrets) return [];
    return secretNames.filter((name) => known?.[name] === undefined);
  }

  /** The full connection string, for the driver alone. */
  uriOf(id: string): string {
    const connection = this.get(id);
    const secrets = this.secretsOf(id);
    if (this.missingSecrets(connection).length === 0) return joinSecrets(connection.uri, secrets);
    throw new DocentError('secret-needed', `${connection.profile.name} needs its password.`);
  }

  /** A string from the form, completed with the secrets already saved under `id`. */
  complete(uri: string, id: string | undefined): string {
    const typed = splitSecrets(uri);
    return joinSecrets(typed.uri, { ...(id ? this.secretsOf(id) : {}), ...typed.secrets });
  }

  supply(id: string, secrets: Secrets): void {
    this.inMemory.set(id, { ...this.secretsOf(id), ...secrets });
  }

  /** After a refused login, so that the user is asked again. */
  forgetSecrets(id: string): void {
    this.inMemory.set(id, {});
  }

  async save(
    typedUri: string,
    profile: Profile,
    existingId?: string,
  ): Promise<{ id: string; secretsKept: boolean }> {
    refuseSample(existingId);
    const { uri, secrets } = splitSecrets(this.complete(typedUri, existingId));
    const id = existingId ?? randomUUID();
    const given = Object.keys(secrets);
    const sealedSecrets = given.length > 0 ? this.keyring.seal(JSON.stringify(secrets)) : undefined;
    this.inMemory.set(id, secrets);
    await this.put({ ...describe(id, uri, given, profile), sealedSecrets });
    return { id, secretsKept: given.length === 0 || sealedSecrets !== undefined };
  }

  /**
   * Lists a string from the command line, so that its tabs and drafts outlast the run. Its
   * secrets are not stored, since the user did not ask for that.
   */
  async adopt(typedUri: string): Promise<string> {
    const { uri, secrets } = splitSecrets(typedUri);
    const existing = this.file.value.find((other) => other.uri === uri);
    const id = existing?.id ?? randomUUID();
    if (!existing) {
      await this.put(describe(id, uri, Object.keys(secrets), profileSchema.parse({ name: '' })));
    }
    if (Object.keys(secrets).length > 0) this.supply(id, secrets);
    return id;
  }

  /** Leaves the secrets, and the open connection, as they are. */
  changeProfile(id: string, change: Partial<Profile>): Promise<void> {
    refuseSample(id);
    const connection = this.get(id);
    return this.put({ ...connection, profile: { ...connection.profile, ...change } });
  }

  async remove(id: string): Promise<void> {
    this.inMemory.delete(id);
    await this.file.set(this.file.value.filter((other) => other.id !== id));
  }

  private put(connection: StoredConnection): Promise<void> {
    const all = this.file.value;
    const index = all.findIndex((other) => other.id === connection.id);
    return this.file.set(index < 0 ? [...all, connection] : all.with(index, connection));
  }

  private secretsOf(id: string): Secrets {
    const known = this.inMemory.get(id);
    if (known) return known;
    const { sealedSecrets } = this.get(id);
    const text = sealedSecrets && this.keyring.unseal(sealedSecrets);
    const secrets = text ? secretsSchema.parse(JSON.parse(text)) : {};
    this.inMemory.set(id, secrets);
    return secrets;
  }
}

function refuseSample(id: string | undefined): void {
  if (id !== SAMPLE.id) return;
  throw new DocentError('sample-fixed', 'The sample connection cannot be changed.');
}

function describe(id: string, uri: string, given: string[], profile: Profile): StoredConnection {
  const name = profile.name.trim() || parseUri(uri).hosts.join(', ');
  const secretNames = [...new Set([...(needsPassword(uri) ? ['password'] : []), ...given])];
  return { id, uri, secretNames, profile: { ...profile, name } };
}

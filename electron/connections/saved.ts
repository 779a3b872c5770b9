import { randomUUID } from 'node:crypto';
import {
  type ConnectionRoute,
  carriesOver,
  namesIn,
  pickSecrets,
  requiredSecrets,
  SECRET_NAMES,
  type SecretName,
  type Secrets,
  secretNeeded,
} from '../../core/connections';
import type { Candidate, Profile, SavedConnection } from '../../core/contract';
import { profileSchema, secretsSchema } from '../../core/contract/connections';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { DocentError } from '../../core/errors';
import type { StoredConnection } from '../storage';
import { logged } from '../storage/log';
import type { StoredValue } from '../storage/stored-value';
import type { RouteWithSecrets } from './connect';
import { describeConnection, readCandidate, readRoute, sameRoute } from './stored-form';

/** The system keyring. `seal` gives undefined where there is none. */
export interface Keyring {
  seal(text: string): string | undefined;
  unseal(sealed: string): string | undefined;
}

const SAMPLE: StoredConnection = {
  id: SAMPLE_CONNECTION_ID,
  profile: profileSchema.parse({ name: 'Sample' }),
  uri: '',
  secretNames: [],
};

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
  missingSecrets({ id, secretNames, sealedSecrets }: StoredConnection): SecretName[] {
    const known = this.inMemory.get(id);
    if (!known && sealedSecrets) return [];
    return secretNames.filter((name) => !known?.[name]);
  }

  savedRoute(id: string): RouteWithSecrets {
    const connection = this.get(id);
    return requireSecrets(
      { ...readRoute(connection), secrets: this.loadSecrets(id) },
      connection.secretNames,
    );
  }

  /** The route in the connection form, with those saved secrets that may be sent to its hosts. */
  candidateRoute(candidate: Candidate): RouteWithSecrets {
    const { route, typed } = readCandidate(candidate);
    const secrets = { ...this.kept(candidate, route), ...typed };
    return requireSecrets({ ...route, secrets }, requiredSecrets(route));
  }

  supply(id: string, secrets: Secrets): void {
    this.inMemory.set(id, { ...this.loadSecrets(id), ...pickSecrets(secrets, SECRET_NAMES) });
  }

  /** Moves the secrets that were supplied for this run into the keyring. */
  remember(id: string): Promise<void> {
    refuseSample(id);
    const secrets = this.loadSecrets(id);
    const sealedSecrets = this.seal(secrets);
    return this.put({ ...this.get(id), secretNames: namesIn(secrets), sealedSecrets });
  }

  async save(candidate: Candidate, profile: Profile): Promise<SavedConnection> {
    refuseSample(candidate.id);
    const { route, typed } = readCandidate(candidate);
    const old = candidate.id === undefined ? undefined : this.get(candidate.id);
    const kept = this.keptNames(candidate, route);
    const secrets = { ...this.kept(candidate, route), ...typed };
    const id = old?.id ?? randomUUID();
    const next = describeConnection(id, route, [...kept, ...namesIn(typed)], profile);
    const nothingTyped = namesIn(typed).length === 0;
    // Unchanged secrets keep their sealed form, even if the keyring is locked now. Those that were
    // not stored stay unstored.
    const sameSecrets = nothingTyped && old?.secretNames.every((name) => kept.includes(name));
    const sealedSecrets = sameSecrets ? old?.sealedSecrets : this.seal(secrets);
    await this.put({ ...next, sealedSecrets });
    this.inMemory.set(id, secrets);
    const closed = !(old && sameSecrets && sameRoute(old, next));
    return { id, closed, secretsKept: nothingTyped || sealedSecrets !== undefined };
  }

  /**
   * Lists a string from the command line, so that its tabs and drafts outlast the run. Its
   * secrets are not stored, since the user did not ask for that.
   */
  async adopt(uri: string): Promise<string> {
    const { route, typed } = readCandidate({ uri });
    const profile = profileSchema.parse({ name: '' });
    const fresh = describeConnection(randomUUID(), route, namesIn(typed), profile);
    const { id } = this.file.value.find((other) => sameRoute(other, fresh)) ?? fresh;
    // A full disk is no reason not to connect, and the next write carries the entry.
    if (id === fresh.id)
      await this.file
        .set([...this.file.value, fresh])
        .catch(logged('store a connection from the command line'));
    if (namesIn(typed).length > 0) this.supply(id, typed);
    return id;
  }

  /** Adds all or none. Tells whether their secrets will outlast this run. */
  async add(
    entries: readonly { connection: StoredConnection; secrets: Secrets }[],
  ): Promise<boolean> {
    const sealed = entries.map(({ connection, secrets }) => ({
      ...connection,
      sealedSecrets: this.seal(secrets),
    }));
    await this.put(...sealed);
    for (const { connection, secrets } of entries) this.inMemory.set(connection.id, secrets);
    return entries.every(
      ({ secrets }, index) => namesIn(secrets).length === 0 || sealed[index]?.sealedSecrets,
    );
  }

  async duplicate(id: string): Promise<string> {
    refuseSample(id);
    const original = this.get(id);
    const name = `${original.profile.name.slice(0, 190)} copy`;
    const copy = { ...original, id: randomUUID(), profile: { ...original.profile, name } };
    await this.put(copy);
    const secrets = this.inMemory.get(id);
    if (secrets) this.inMemory.set(copy.id, secrets);
    return copy.id;
  }

  /** Leaves the secrets, and the open connection, as they are. */
  changeProfile(id: string, change: Partial<Profile>): Promise<void> {
    refuseSample(id);
    const connection = this.get(id);
    return this.put({ ...connection, profile: { ...connection.profile, ...change } });
  }

  async remove(id: string): Promise<void> {
    await this.file.setOrKeep(this.file.value.filter((other) => other.id !== id));
    this.inMemory.delete(id);
  }

  put(...connections: StoredConnection[]): Promise<void> {
    const byId = new Map([...this.file.value, ...connections].map((one) => [one.id, one]));
    return this.file.setOrKeep([...byId.values()]);
  }

  private keptNames({ id, keep = [] }: Candidate, to: ConnectionRoute): SecretName[] {
    if (id === undefined || keep.length === 0) return [];
    const from = readRoute(this.get(id));
    return keep.filter((name) => carriesOver(name, from, to));
  }

  private kept(candidate: Candidate, to: ConnectionRoute): Secrets {
    const names = this.keptNames(candidate, to);
    return candidate.id && names.length > 0
      ? pickSecrets(this.loadSecrets(candidate.id), names)
      : {};
  }

  private seal(secrets: Secrets): string | undefined {
    return namesIn(secrets).length > 0 ? this.keyring.seal(JSON.stringify(secrets)) : undefined;
  }

  private loadSecrets(id: string): Secrets {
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

function requireSecrets(route: RouteWithSecrets, needed: readonly SecretName[]): RouteWithSecrets {
  const secret = needed.find((name) => !route.secrets[name]);
  if (secret) throw secretNeeded(secret, route.parts);
  return route;
}

import { z } from 'zod';
import { type UriParts, withOptions, writeUri } from '../../../core/connections';
import type { SshSettings } from '../../../core/contract';
import { profileSchema } from '../../../core/contract/connections';
import {
  type ForeignEntry,
  type ImportedEntry,
  looseNumber,
  optionalText,
  parseOrExplain,
  tidyName,
} from './entries';
import { decryptRobo, readRoboKey } from './robo-cipher';

const nameSchema = z.object({ connectionName: z.string() });

/** The settings file has no mark of its own, so it is told by its entries. */
export const roboFileSchema = z.object({
  connections: z
    .array(z.unknown())
    .refine((all) => all.some((one) => nameSchema.safeParse(one).success)),
});

const flag = z.boolean().nullish();

/** Up to version 1.2 a secret is plain text. Later ones add "Encrypted" to its name. */
const loginSchema = z.object({
  enabled: flag,
  userName: optionalText,
  userPassword: optionalText,
  userPasswordEncrypted: optionalText,
});

const sshSchema = loginSchema.extend({
  host: optionalText,
  port: looseNumber,
  method: optionalText,
  privateKeyFile: optionalText,
  passphrase: optionalText,
  passphraseEncrypted: optionalText,
});

const tlsSchema = z.object({
  sslEnabled: flag,
  caFile: optionalText,
  usePemFile: flag,
  pemKeyFile: optionalText,
  pemPassPhrase: optionalText,
  pemPassPhraseEncrypted: optionalText,
  useAdvancedOptions: flag,
  crlFile: optionalText,
  allowInvalidHostnames: flag,
  allowInvalidCertificates: flag,
});

const entrySchema = z.object({
  connectionName: optionalText,
  serverHost: optionalText,
  serverPort: looseNumber,
  defaultDatabase: optionalText,
  isReplicaSet: flag,
  /** The members are under the names 0, 1, 2 and so on. */
  replicaSet: z.looseObject({ setNameUserEntered: optionalText }).nullish(),
  credentials: z
    .array(loginSchema.extend({ databaseName: optionalText, mechanism: optionalText }))
    .nullish(),
  ssh: sshSchema.nullish(),
  ssl: tlsSchema.nullish(),
});

type RoboEntry = z.infer<typeof entrySchema>;

function listHosts({ isReplicaSet, replicaSet, serverHost, serverPort }: RoboEntry): string[] {
  const members = Object.entries((isReplicaSet && replicaSet) || {}).flatMap(([name, member]) =>
    /^\d+$/.test(name) && typeof member === 'string' ? [member] : [],
  );
  if (members.length > 0) return members;
  const host = serverHost.trim().replace(/[[\]]/g, '');
  if (!host) throw new Error('It names no host.');
  return [`${host.includes(':') ? `[${host}]` : host}:${serverPort || 27017}`];
}

function convertTls(tls: z.infer<typeof tlsSchema>): Record<string, string> {
  const checked = !tls.allowInvalidCertificates;
  const advanced = checked && tls.useAdvancedOptions;
  return {
    tls: 'true',
    tlsCAFile: checked ? tls.caFile : '',
    tlsCertificateKeyFile: tls.usePemFile ? tls.pemKeyFile : '',
    tlsCRLFile: advanced ? tls.crlFile : '',
    tlsAllowInvalidCertificates: checked ? '' : 'true',
    tlsAllowInvalidHostnames: advanced && tls.allowInvalidHostnames ? 'true' : '',
  };
}

function convertTunnel(tunnel: z.infer<typeof sshSchema>): SshSettings {
  const byKey = tunnel.method === 'publickey';
  return {
    host: tunnel.host.trim(),
    port: tunnel.port || 22,
    username: tunnel.userName,
    method: byKey ? 'key' : 'password',
    keyFile: byKey ? tunnel.privateKeyFile : '',
  };
}

function convert(json: unknown, key: Buffer | undefined): ImportedEntry {
  const entry = parseOrExplain(entrySchema, json);
  const remarks = new Set<string>();
  const reveal = (plain = '', encrypted = ''): string => {
    const text = plain || (encrypted && key && decryptRobo(encrypted, key));
    if (encrypted && !text)
      remarks.add('Its passwords were not read, since the matching robo3t.key was not found.');
    return text || '';
  };
  const [first] = entry.credentials ?? [];
  const login = first?.enabled && first.userName ? first : undefined;
  const tunnel = entry.ssh?.enabled ? entry.ssh : undefined;
  const tls = entry.ssl?.sslEnabled ? entry.ssl : undefined;
  const ssh = tunnel && convertTunnel(tunnel);
  const address: UriParts = {
    srv: false,
    username: login?.userName ?? '',
    password: '',
    hosts: listHosts(entry),
    database: entry.defaultDatabase,
    options: [],
  };
  const parts = withOptions(address, {
    // Robo 3T talks only to the host that it was given, unless it is told of a replica set.
    directConnection: entry.isReplicaSet ? '' : 'true',
    replicaSet: (entry.isReplicaSet && entry.replicaSet?.setNameUserEntered) || '',
    authSource: login ? login.databaseName || 'admin' : '',
    // MONGODB-CR is gone from every server that Docent supports, so the driver chooses then.
    authMechanism: login?.mechanism.startsWith('SCRAM-') ? login.mechanism : '',
    ...(tls && convertTls(tls)),
  });
  const secrets = {
    password: reveal(login?.userPassword, login?.userPasswordEncrypted),
    ...(ssh?.method === 'key'
      ? { sshPassphrase: reveal(tunnel?.passphrase, tunnel?.passphraseEncrypted) }
      : { sshPassword: reveal(tunnel?.userPassword, tunnel?.userPasswordEncrypted) }),
    ...(tls?.usePemFile && {
      tlsCertificateKeyFilePassword: reveal(tls.pemPassPhrase, tls.pemPassPhraseEncrypted),
    }),
  };
  if (tls?.allowInvalidCertificates)
    remarks.add("As in Robo 3T, the server's certificate is not checked.");
  const profile = profileSchema.parse({ name: tidyName(entry.connectionName) });
  return { profile, uri: writeUri(parts), ssh, secrets, remarks: [...remarks] };
}

export async function readRobo(
  { connections }: z.infer<typeof roboFileSchema>,
  path: string,
): Promise<ForeignEntry[]> {
  const key = await readRoboKey(path);
  return connections.map((json) => ({
    name: nameSchema.safeParse(json).data?.connectionName,
    read: () => convert(json, key),
  }));
}

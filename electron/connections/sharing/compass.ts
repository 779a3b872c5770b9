import { z } from 'zod';
import {
  OIDC,
  percentDecoded,
  readMechanism,
  readUri,
  readUriOption,
  withOptions,
  withProperty,
  writeUri,
} from '../../../core/connections';
import type { Profile, SshSettings } from '../../../core/contract';
import { profileSchema } from '../../../core/contract/connections';
import { compassDecrypter, isCompassCipherText } from './compass-cipher';
import {
  type ForeignEntry,
  type ImportedEntry,
  looseNumber,
  optionalText,
  parseOrExplain,
  tidyName,
} from './entries';
import { parseJson } from './json-file';

export const compassFileSchema = z.object({
  type: z.literal('Compass Connections'),
  version: looseNumber,
  connections: z.array(z.unknown()),
});

const labelSchema = z.object({
  favorite: z.object({ name: optionalText, color: optionalText }).nullish(),
  connectionSecrets: optionalText,
});

const tunnelSchema = z.object({
  host: optionalText,
  port: looseNumber,
  username: optionalText,
  password: optionalText,
  identityKeyFile: optionalText,
  identityKeyPassphrase: optionalText,
});

const entrySchema = labelSchema.extend({
  connectionOptions: z.object({
    connectionString: z.string(),
    sshTunnel: tunnelSchema.nullish(),
    oidc: z
      .object({ redirectURI: optionalText, passIdTokenAsAccessToken: z.boolean().nullish() })
      .nullish(),
    fleOptions: z.object({ autoEncryption: z.unknown().optional() }).nullish(),
  }),
});

const sealedSchema = z.object({
  secrets: z.object({
    password: optionalText,
    sshTunnelPassword: optionalText,
    sshTunnelPassphrase: optionalText,
    awsSessionToken: optionalText,
    tlsCertificateKeyFilePassword: optionalText,
    proxyPassword: optionalText,
  }),
});

const COLORS: Readonly<Record<string, Profile['color']>> = {
  color1: 'green',
  color2: 'green',
  color3: 'blue',
  color4: 'purple',
  color5: 'purple',
  color6: 'red',
  color7: 'red',
  color8: 'orange',
  color9: 'yellow',
};

function convertTunnel(tunnel: z.infer<typeof tunnelSchema>): SshSettings {
  const { host, port, username, identityKeyFile: keyFile } = tunnel;
  return { host, port: port || 22, username, method: keyFile ? 'key' : 'password', keyFile };
}

function convert(json: unknown, decrypted: string | undefined): ImportedEntry {
  const { favorite, connectionOptions, connectionSecrets } = parseOrExplain(entrySchema, json);
  const { connectionString, sshTunnel, oidc, fleOptions } = connectionOptions;
  const sealed = decrypted ? sealedSchema.safeParse(parseJson(decrypted)).data?.secrets : undefined;
  let parts = readUri(connectionString);
  const serviceName = readUriOption(parts, 'gssapiServiceName');
  if (serviceName)
    parts = withProperty(
      withOptions(parts, { gssapiServiceName: '' }),
      'SERVICE_NAME',
      serviceName,
    );
  if (oidc && readMechanism(parts) === OIDC) {
    parts = withProperty(parts, 'OIDC_REDIRECT_URI', oidc.redirectURI);
    parts = withProperty(parts, 'OIDC_ID_TOKEN', oidc.passIdTokenAsAccessToken ? 'true' : '');
  }
  const ssh = sshTunnel?.host ? convertTunnel(sshTunnel) : undefined;
  const forSsh =
    ssh?.method === 'key'
      ? { sshPassphrase: sealed?.sshTunnelPassphrase || sshTunnel?.identityKeyPassphrase }
      : { sshPassword: sealed?.sshTunnelPassword || sshTunnel?.password };
  return {
    profile: profileSchema.parse({
      name: tidyName(favorite?.name),
      color: Object.hasOwn(COLORS, favorite?.color ?? '') ? COLORS[favorite?.color ?? ''] : 'none',
    }),
    uri: writeUri(parts),
    ssh,
    secrets: {
      // Compass keeps the password as it stood in the string, which is percent-encoded.
      password: sealed && (percentDecoded(sealed.password) ?? sealed.password),
      awsSessionToken: sealed?.awsSessionToken,
      tlsCertificateKeyFilePassword: sealed?.tlsCertificateKeyFilePassword,
      proxyPassword: sealed?.proxyPassword,
      ...(ssh && forSsh),
    },
    remarks: [
      connectionSecrets && !sealed ? 'Its encrypted passwords were not read.' : '',
      fleOptions?.autoEncryption ? 'Its field encryption settings were left out.' : '',
    ].filter(Boolean),
  };
}

/** `askPassphrase` gives an empty one to go on without the passwords. */
export async function readCompass(
  { version, connections }: z.infer<typeof compassFileSchema>,
  askPassphrase: (again: boolean) => Promise<string>,
): Promise<ForeignEntry[]> {
  if (version !== 1) throw new Error(`It has Compass's format ${version}, and Docent reads 1.`);
  const labels = connections.map((json) => labelSchema.safeParse(json).data);
  const sealed = labels.map((label) => label?.connectionSecrets ?? '');
  let opened: (string | undefined)[] = [];
  for (let again = false; sealed.some(isCompassCipherText) && !opened.some(Boolean); again = true) {
    const passphrase = await askPassphrase(again);
    if (!passphrase) break;
    const decrypt = compassDecrypter(passphrase);
    opened = await Promise.all(
      sealed.map((text) => (isCompassCipherText(text) ? decrypt(text) : undefined)),
    );
  }
  return connections.map((json, index) => ({
    name: labels[index]?.favorite?.name,
    read: () => convert(json, opened[index]),
  }));
}

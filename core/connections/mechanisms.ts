import { readUriOption, withOptions } from './options';
import type { UriParts } from './uri';

export const X509 = 'MONGODB-X509';
export const KERBEROS = 'GSSAPI';
export const AWS = 'MONGODB-AWS';
export const OIDC = 'MONGODB-OIDC';

/** The address that MongoDB's own tools use, which is why providers have it registered. */
export const DEFAULT_REDIRECT_URI = 'http://localhost:27097/redirect';

const PROPERTIES = 'authMechanismProperties';

/**
 * The properties that hold no secret. The last three are Docent's own, and no driver reads them.
 */
const PUBLIC_PROPERTIES = [
  'SERVICE_NAME',
  'SERVICE_HOST',
  'SERVICE_REALM',
  'CANONICALIZE_HOST_NAME',
  'ENVIRONMENT',
  'TOKEN_RESOURCE',
  'AWS_PROFILE',
  'OIDC_REDIRECT_URI',
  'OIDC_ID_TOKEN',
] as const;

const SESSION_TOKEN = 'AWS_SESSION_TOKEN';

export type PublicProperty = (typeof PUBLIC_PROPERTIES)[number];

interface SecretProperties {
  readonly awsSessionToken?: string;
  /** Every property that Docent does not know, since it might hold a secret. */
  readonly authMechanismProperties?: string;
}

const listEntries = (parts: UriParts): string[] =>
  readUriOption(parts, PROPERTIES).split(',').filter(Boolean);

const isNamed = (entry: string, name: string): boolean => entry.startsWith(`${name}:`);
const isPublic = (entry: string): boolean => PUBLIC_PROPERTIES.some((name) => isNamed(entry, name));

const withEntries = (parts: UriParts, entries: readonly (string | undefined)[]): UriParts =>
  withOptions(parts, { [PROPERTIES]: entries.filter(Boolean).join() });

/** Empty when it is not set. */
export const readProperty = (
  parts: UriParts,
  name: PublicProperty | typeof SESSION_TOKEN,
): string =>
  listEntries(parts)
    .find((entry) => isNamed(entry, name))
    ?.slice(name.length + 1) ?? '';

/** An empty value removes the property. The string has no way to escape a comma in one. */
export function withProperty(parts: UriParts, name: PublicProperty, value: string): UriParts {
  const entries = listEntries(parts);
  const index = entries.findIndex((entry) => isNamed(entry, name));
  const entry = value && `${name}:${value.replaceAll(',', '')}`;
  return withEntries(parts, entries.toSpliced(index < 0 ? entries.length : index, 1, entry));
}

export const secretProperties = (parts: UriParts): SecretProperties => ({
  awsSessionToken: readProperty(parts, SESSION_TOKEN),
  authMechanismProperties: listEntries(parts)
    .filter((entry) => !isPublic(entry) && !isNamed(entry, SESSION_TOKEN))
    .join(),
});

export const withSecretProperties = (parts: UriParts, secrets: SecretProperties): UriParts =>
  withEntries(parts, [
    ...listEntries(parts).filter(isPublic),
    secrets.awsSessionToken && `${SESSION_TOKEN}:${secrets.awsSessionToken}`,
    secrets.authMechanismProperties,
  ]);

import {
  type AWSCredentials,
  type IdPInfo,
  MongoClient,
  type MongoClientOptions,
  type OIDCResponse,
} from 'mongodb';

/** Names a login whose credentials expire. The main process holds it, and renews them. */
export type LoginTicket =
  | { readonly id: string; readonly kind: 'aws' }
  | { readonly id: string; readonly kind: 'oidc'; readonly allowedHosts: string[] };

/** Plain data with which another process makes an equal client. It holds secrets. */
export interface ClientRecipe {
  readonly uri: string;
  readonly options: MongoClientOptions;
  readonly login?: LoginTicket;
}

/** It survives a structured clone, and so does its answer. */
export interface CredentialsRequest {
  readonly loginId: string;
  readonly idpInfo?: IdPInfo;
  /** Names the tokens that the server has refused. It is a label, not a refresh token. */
  readonly refused?: string;
}

export type LoginCredentials = AWSCredentials | OIDCResponse;
export type FetchCredentials = (request: CredentialsRequest) => Promise<LoginCredentials>;

/** The one way in which every process makes a client. */
export function createClient(
  { uri, options, login }: ClientRecipe,
  fetchCredentials: FetchCredentials,
): MongoClient {
  if (!login) return new MongoClient(uri, options);
  const loginId = login.id;
  const authMechanismProperties: MongoClientOptions['authMechanismProperties'] =
    login.kind === 'aws'
      ? { AWS_CREDENTIAL_PROVIDER: () => fetchCredentials({ loginId }) as Promise<AWSCredentials> }
      : {
          ALLOWED_HOSTS: login.allowedHosts,
          OIDC_HUMAN_CALLBACK: ({ idpInfo, refreshToken: refused }) =>
            fetchCredentials({ loginId, idpInfo, refused }) as Promise<OIDCResponse>,
        };
  return new MongoClient(uri, { ...options, authMechanismProperties });
}

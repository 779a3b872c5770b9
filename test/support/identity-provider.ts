import { createPublicKey, verify } from 'node:crypto';
import { OIDCMockProvider } from '@mongodb-js/oidc-mock-provider';

export type IdentityProvider = Awaited<ReturnType<typeof startIdentityProvider>>;

/** A mock provider on loopback. It logs in whoever comes, as `ann`, and numbers its tokens. */
export async function startIdentityProvider() {
  let issued = 0;
  const mock = await OIDCMockProvider.create({
    hostname: '127.0.0.1',
    getTokenPayload: () => ({
      expires_in: 3600,
      payload: { sub: 'ann', aud: 'mongodb', serial: ++issued },
      customIdTokenPayload: { kind: 'id' },
    }),
    async overrideRequestHandler(url, _request, response) {
      const { pathname, searchParams } = new URL(url);
      // The mock hands out refresh tokens, but does not take them back by itself.
      const refreshToken = searchParams.get('refresh_token');
      if (refreshToken && mock.retrieveFromStorage(refreshToken)) {
        const tokens = await mock.issueToken({ client_id: searchParams.get('client_id') });
        const refresh_token = await mock.storeForSingleRetrieval({});
        response.end(JSON.stringify({ ...tokens, refresh_token, token_type: 'Bearer' }));
      }
      if (pathname !== '/authorize') return;
      provider.browserLogins++;
      if (!provider.denies) return;
      const back = `${searchParams.get('redirect_uri')}?error=access_denied&state=${searchParams.get('state')}`;
      response.writeHead(302, { location: back }).end();
    },
  });
  const provider = {
    issuer: mock.issuer,
    browserLogins: 0,
    denies: false,
    /** Tokens with a lower serial number count as expired. */
    oldestValid: 0,
    /** Every token that a server was shown. */
    tokens: new Set<string>(),
    expireTokens() {
      provider.oldestValid = issued + 1;
    },
    /** Gives the user of a token that this provider signed. */
    async verify(token: string) {
      provider.tokens.add(token);
      const [head, body, signature] = token.split('.');
      const { keys } = await (await fetch(`${mock.issuer}/jwks`)).json();
      const key = createPublicKey({ key: keys[0], format: 'jwk' });
      if (
        !verify('sha256', Buffer.from(`${head}.${body}`), key, Buffer.from(signature, 'base64url'))
      )
        return undefined;
      const { sub, serial, kind } = JSON.parse(Buffer.from(body, 'base64url').toString());
      if (kind === 'id') return `${sub} by ID token`;
      return serial >= provider.oldestValid ? sub : undefined;
    },
    stop() {
      mock.httpServer.closeAllConnections();
      return mock.close();
    },
  };
  return provider;
}

/** Does what a browser would: it follows the redirects to the provider and back. */
export const visit = async (url: string) =>
  void (await fetch(url, { headers: { connection: 'close' } })).body?.cancel();

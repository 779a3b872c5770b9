import { createMongoDBOIDCPlugin } from '@mongodb-js/oidc-plugin';
import {
  type ConnectionRoute,
  DEFAULT_REDIRECT_URI,
  readProperty,
  readUriOption,
} from '../../../core/connections';
import { DocentError, errorMessage } from '../../../core/errors';
import { logged } from '../../storage/log';
import { describeCauses, failed } from '../failure';
import type { FetchCredentials } from '../recipe';
import { hostNames } from './ticket';
import type { LoginContext } from './types';

const WELL_KNOWN_HOST = /^(localhost|127\.0\.0\.1|::1)$|\.mongodb(gov)?\.net$/;
/** The driver stops waiting after five minutes. */
const PATIENCE_MS = 290_000;

/** Behind a tunnel or a proxy, a familiar name can be any server. */
const isWellKnown = ({ parts, ssh }: ConnectionRoute): boolean =>
  !ssh &&
  !readUriOption(parts, 'proxyHost') &&
  hostNames(parts).every((name) => WELL_KNOWN_HOST.test(name));

function describe(error: unknown, issuer: string, redirectURI: string): DocentError {
  if (error instanceof DocentError) return error;
  const trace = describeCauses(error);
  if (/EADDRINUSE/.test(trace)) {
    const hint = 'Another login may be waiting there, in Docent, Compass or mongosh. End it first.';
    return failed('login', `the port of ${redirectURI} is in use.`, hint);
  }
  if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|fetch failed/.test(trace)) {
    const hint = 'Check your network and VPN. It is reached directly, never through an SSH tunnel.';
    return failed('login', `the identity provider ${issuer} cannot be reached.`, hint);
  }
  const hint = `Check that you may use this application, and that ${redirectURI} is registered for it.`;
  return failed('login', `${issuer} did not log you in: ${errorMessage(error)}`, hint);
}

/** The tokens live in this closure, until the connection closes. */
export function startOidcLogin(route: ConnectionRoute, context: LoginContext): FetchCredentials {
  const { parts } = route;
  const { ask, signal } = context;
  const redirectURI = readProperty(parts, 'OIDC_REDIRECT_URI') || DEFAULT_REDIRECT_URI;
  const consents = new Map<string, Promise<unknown>>();
  /** Ends when its request does, and with it the window's notice. */
  let current = { issuer: '', request: new AbortController() };

  const plugin = createMongoDBOIDCPlugin({
    redirectURI,
    signal,
    passIdTokenAsAccessToken: readProperty(parts, 'OIDC_ID_TOKEN') === 'true',
    openBrowserTimeout: 0,
    customFetch: (url, options) => fetch(url, options as RequestInit),
    openBrowser: async ({ url }) => {
      const { issuer, request } = current;
      const message = `Finish logging in to ${issuer} in your browser. Docent then goes on by itself.`;
      ask(
        { title: 'Waiting for your browser', message, link: url, fields: [] },
        request.signal,
      ).catch((reason: unknown) => request.abort(reason));
      // Where no browser opens, the user can still copy the link.
      context.openBrowser(url).catch(logged('open the browser'));
    },
  });
  signal.addEventListener('abort', () => void plugin.destroy());

  /** A server can name any provider, and then gets a token that other servers accept too. */
  const consent = (issuer: string, clientId: string): Promise<unknown> => {
    const key = JSON.stringify([issuer, clientId]);
    const message = `${parts.hosts.join(', ')} asks you to log in at ${issuer}. It will get a token for your account, so go on only if you trust this server.`;
    const question = { title: 'Log in through your browser?', message, fields: [] };
    const given = consents.get(key) ?? ask({ ...question, action: 'Open browser' }, signal);
    consents.set(key, given);
    return given;
  };

  const requestToken: FetchCredentials = async ({ idpInfo, refused }) => {
    const { issuer = '', clientId = '' } = idpInfo ?? {};
    const request = new AbortController();
    current = { issuer, request };
    const late = failed(
      'login',
      'the login in the browser was not finished in time.',
      'Try again.',
    );
    const timer = setTimeout(() => request.abort(late), PATIENCE_MS);
    try {
      if (!isWellKnown(route)) await consent(issuer, clientId);
      return await plugin.mongoClientOptions.authMechanismProperties.OIDC_HUMAN_CALLBACK({
        version: 1,
        idpInfo,
        username: parts.username || undefined,
        refreshToken: refused,
        timeoutContext: request.signal,
      });
    } catch (error) {
      signal.throwIfAborted();
      const failure = describe(request.signal.reason ?? error, issuer, redirectURI);
      context.onRefused(failure);
      throw failure;
    } finally {
      clearTimeout(timer);
      request.abort();
    }
  };

  // One request at a time, so that all who need a token wait for the same browser window.
  let queue: Promise<unknown> = Promise.resolve();
  return (request) => {
    const answer = queue.then(() => requestToken(request));
    // A failure stays in the queue, so that those who wait do not open the browser again.
    queue = answer;
    return answer;
  };
}

import { DocentError, rethrowUnless } from '../errors';

/**
 * A connection string, decoded. The driver's own parser is too large for the window, and reads
 * some unescaped passwords as a host, so the driver only ever gets what `writeUri` wrote.
 */
export interface UriParts {
  readonly srv: boolean;
  readonly username: string;
  readonly password: string;
  readonly hosts: readonly string[];
  readonly database: string;
  /** In order, since `readPreferenceTags` may repeat. */
  readonly options: readonly (readonly [name: string, value: string])[];
}

type Address = Pick<UriParts, 'hosts' | 'database' | 'options'>;

const SCHEME = /^mongodb(\+srv)?:\/\//i;
const HOST = /^(?:\[[\da-f:.]+\]|[\p{L}\p{N}_.~%-]+)(?::(\d{1,5}))?$/iu;
const EXAMPLE = 'It looks like mongodb://user:password@host:27017/database.';

/** No message quotes the text, since a malformed string hides where its password is. */
const malformed = (message: string, hint = EXAMPLE): DocentError =>
  new DocentError('bad-connection-string', message, hint);

const unquoted = (text: string): string => text.trim().replace(/^(["'])(.*)\1$/s, '$2');

/** Undefined when the text is not percent-encoded correctly. */
export function percentDecoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch (error) {
    rethrowUnless(error, URIError);
    return undefined;
  }
}

function splitAt(text: string, separator: string): [before: string, after: string] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, ''] : [text.slice(0, index), text.slice(index + 1)];
}

/**
 * Reads the part after the login. If that is not a valid address, it returns the reason as a
 * string.
 */
function readAddress(text: string): Address | string {
  const [place, query] = splitAt(text, '?');
  const [hostList, path] = splitAt(place, '/');
  if (hostList === '') return 'The connection string names no host.';
  const hosts = hostList.split(',').map((host) => host.trim());
  for (const [index, host] of hosts.entries()) {
    const match = HOST.exec(host);
    const port = Number(match?.[1] ?? 1);
    if (!match || port < 1 || port > 65_535) {
      return `Host ${index + 1} is not a name or address with a port from 1 to 65535.`;
    }
  }
  const database = percentDecoded(path);
  if (database === undefined || /[@/#]/.test(path)) return 'The database name is malformed.';
  if (query.includes('@') && !place.includes('/')) return 'A / is missing before the options.';
  const pairs = query.split('&').filter(Boolean);
  const bad = pairs.findIndex((pair) => !/^[\w.-]+=/.test(pair));
  if (bad >= 0) return `Option ${bad + 1} is not written as name=value.`;
  const options = pairs.map((pair): [string, string] => {
    const [name, value] = splitAt(pair, '=');
    return [name, percentDecoded(value) ?? value];
  });
  return { hosts, database, options };
}

/** The login ends at the first @ that an address follows. Options may hold an @ too. */
function findAddress(rest: string): { login: string; address: Address | string } {
  const starts = [0, ...[...rest.matchAll(/@/g)].map(({ index }) => index + 1)];
  const readings = starts.map((start) => ({
    login: rest.slice(0, Math.max(0, start - 1)),
    address: readAddress(rest.slice(start)),
  }));
  return readings.reduce((best, next) => (typeof best.address === 'string' ? next : best));
}

function read(text: string, literalLogin: boolean): UriParts {
  const scheme = SCHEME.exec(text);
  if (!scheme) throw malformed('A connection string starts with mongodb:// or mongodb+srv://.');
  const { login, address } = findAddress(text.slice(scheme[0].length));
  if (typeof address === 'string') throw malformed(address);
  const [username, password] = splitAt(login, ':').map((part) => {
    if (literalLogin) return part;
    return /[:/?#[\]@]/.test(part) ? undefined : percentDecoded(part);
  });
  if (username === undefined || password === undefined) {
    throw malformed(
      'The user name or password holds characters that must be escaped.',
      'Percent-encode : / ? # [ ] @ and %, or type the password into the connection form.',
    );
  }
  if (username === '' && password !== '') throw malformed('The password has no user name.');
  const srv = scheme[1] !== undefined;
  if (srv && /[,:]/.test(address.hosts.join())) {
    throw malformed('An SRV connection names one host, without a port.');
  }
  return { srv, username, password, ...address };
}

export const readUri = (text: string): UriParts => read(unquoted(text), false);

/** For text that `readUri` refuses: what it most likely means, if anything. */
export function repairUri(text: string): UriParts | undefined {
  const bare = unquoted(text);
  try {
    return read(bare.includes('://') ? bare : `mongodb://${bare}`, true);
  } catch (error) {
    rethrowUnless(error, DocentError);
    return undefined;
  }
}

/** Quotes are escaped, and half a surrogate pair, which would throw, is replaced. */
const encoded = (text: string): string =>
  encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\uFFFD')).replaceAll("'", '%27');

/** Paths and tag sets stay readable. */
const encodedValue = (text: string): string =>
  encoded(text).replace(/%(2F|3A|2C|24)/g, (code) => decodeURIComponent(code));

export function writeUri({ srv, username, password, hosts, database, options }: UriParts): string {
  const login = username && `${encoded(username)}${password && `:${encoded(password)}`}@`;
  const query = options.map(([name, value]) => `${name}=${encodedValue(value)}`).join('&');
  const hostList = hosts.map((host) => host.trim()).filter(Boolean);
  const path = database || query ? `/${encoded(database)}` : '';
  return `mongodb${srv ? '+srv' : ''}://${login}${hostList.join()}${path}${query && `?${query}`}`;
}

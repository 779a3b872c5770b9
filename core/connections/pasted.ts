import { DocentError, rethrowUnless } from '../errors';
import { readUri, writeUri } from './uri';

const WITHIN_TEXT = /(["'`])(mongodb(?:\+srv)?:\/\/.*?)\1|mongodb(?:\+srv)?:\/\/[^\s"'`]+/i;
const FLAG = /(?:^|\s)(--?[A-Za-z]+)(?:[=\s]+(?:"([^"]*)"|'([^']*)'|([^\s\\-]\S*)))?/g;

/** The flags of mongosh and MongoDB's tools that are options of a connection string. */
const OPTION_FLAGS = new Map([
  ['--authenticationDatabase', 'authSource'],
  ['--authenticationMechanism', 'authMechanism'],
  ['--tls', 'tls'],
  ['--ssl', 'tls'],
  ['--tlsCAFile', 'tlsCAFile'],
  ['--tlsCertificateKeyFile', 'tlsCertificateKeyFile'],
]);

function withFlags(uri: string, line: string): string {
  const flags = new Map(
    Array.from(line.matchAll(FLAG), ([, name = '', ...values]) => [
      name,
      values.find((value) => value !== undefined),
    ]),
  );
  if (flags.size === 0) return uri;
  try {
    const parts = readUri(uri);
    const options = [...OPTION_FLAGS].flatMap(([flag, name]) =>
      flags.has(flag) ? [[name, name === 'tls' ? 'true' : (flags.get(flag) ?? '')] as const] : [],
    );
    return writeUri({
      ...parts,
      username: flags.get('--username') ?? flags.get('-u') ?? parts.username,
      password: flags.get('--password') ?? flags.get('-p') ?? parts.password,
      options: [...parts.options, ...options],
    });
  } catch (error) {
    rethrowUnless(error, DocentError);
    // The form says what is wrong with the string itself.
    return uri;
  }
}

/** Takes the connection string out of a command line or a line of settings. Other text is kept. */
export function takeOutUri(text: string): string {
  const found = /^\s*["']?mongodb(\+srv)?:/i.test(text) ? null : WITHIN_TEXT.exec(text);
  return found ? withFlags(found[2] ?? found[0], text.replace(found[0], ' ')) : text;
}

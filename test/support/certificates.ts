import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const CLIENT_SUBJECT = 'CN=reader,O=Clients';

export type Certificates = ReturnType<typeof makeCertificates>;

/** A new authority, a server certificate for `localhost` alone, and a locked client certificate. */
export function makeCertificates(passphrase: string) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-certificates-'));
  const at = (name: string) => join(folder, name);
  const issue = (name: string, subject: string, ...args: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-keyout', `${name}.key`];
    const request = ['req', '-x509', '-days', '2', '-subj', subject, '-out', `${name}.crt`];
    execFileSync('openssl', [...request, ...key, ...args], { cwd: folder, stdio: 'pipe' });
    const pair = [`${name}.crt`, `${name}.key`].map((file) => readFileSync(at(file), 'utf8'));
    writeFileSync(at(`${name}.pem`), pair.join(''));
    return at(`${name}.pem`);
  };
  issue('ca', '/CN=Test authority', '-nodes');
  issue('other', '/CN=Another authority', '-nodes');
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  const name = ['-addext', 'subjectAltName=DNS:localhost'];
  const server = issue('server', '/O=Servers/CN=localhost', '-nodes', ...signed, ...name);
  const client = issue(
    'client',
    '/O=Clients/CN=reader',
    '-passout',
    `pass:${passphrase}`,
    ...signed,
  );
  return {
    ca: at('ca.crt'),
    otherCa: at('other.crt'),
    client,
    /** For mongod. It demands a client certificate too. */
    serverArgs: [
      '--tlsMode',
      'requireTLS',
      '--tlsCertificateKeyFile',
      server,
      '--tlsCAFile',
      at('ca.crt'),
    ],
    /** For a second client. */
    clientOptions: {
      tls: true,
      tlsCAFile: at('ca.crt'),
      tlsCertificateKeyFile: client,
      tlsCertificateKeyFilePassword: passphrase,
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

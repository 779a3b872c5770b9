import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import forge from 'node-forge';

export const CLIENT_SUBJECT = 'CN=reader,O=Clients';
const DAY_MS = 86_400_000;
const DNS_NAME = 2;

export type Certificates = ReturnType<typeof makeCertificates>;

let lastSerial = 0;

/** RSA, since mongod on Windows reads no other kind of key from a file. */
function issue(subject: Record<string, string>, extensions: object[], issuer?) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const names = Object.entries(subject).map(([shortName, value]) => ({ shortName, value }));
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.publicKeyFromPem(publicKey);
  certificate.serialNumber = String(10 + ++lastSerial);
  certificate.validity.notBefore = new Date(Date.now() - DAY_MS);
  certificate.validity.notAfter = new Date(Date.now() + 2 * DAY_MS);
  certificate.setSubject(names);
  certificate.setIssuer(issuer?.names ?? names);
  certificate.setExtensions([{ name: 'basicConstraints', cA: !issuer }, ...extensions]);
  certificate.sign(
    forge.pki.privateKeyFromPem(issuer?.key ?? privateKey),
    forge.md.sha256.create(),
  );
  return {
    names,
    key: privateKey,
    pem: forge.pki.certificateToPem(certificate).replaceAll('\r', ''),
  };
}

/** A new authority, a server certificate for `localhost` alone, and a locked client certificate. */
export function makeCertificates(passphrase: string) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-certificates-'));
  const at = (name: string) => join(folder, name);
  const authority = issue({ CN: 'Test authority' }, []);
  const forServer = issue(
    { O: 'Servers', CN: 'localhost' },
    [
      { name: 'subjectAltName', altNames: [{ type: DNS_NAME, value: 'localhost' }] },
      { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
    ],
    authority,
  );
  const forClient = issue({ O: 'Clients', CN: 'reader' }, [], authority);
  const lock = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase } as const;
  const [server, client] = [at('server.pem'), at('client.pem')];
  writeFileSync(at('ca.crt'), authority.pem);
  writeFileSync(at('other.crt'), issue({ CN: 'Another authority' }, []).pem);
  writeFileSync(server, forServer.pem + forServer.key);
  writeFileSync(client, forClient.pem + createPrivateKey(forClient.key).export(lock));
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

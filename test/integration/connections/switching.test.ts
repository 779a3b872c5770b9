import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checksum } from '../../../electron/connections/sharing/robo-cipher';
import { AWKWARD_PASSWORD, filesWithMarker, MARKER, testKeyring } from '../../support/connections';
import {
  compassEntry,
  compassFile,
  ROBO_KEY,
  sealForCompass,
  sealForRobo,
} from '../../support/foreign-connections';
import { startLoginBackend } from '../../support/logins';

const PASSWORD = `${MARKER}é${AWKWARD_PASSWORD}`;

async function start(desktop = {}) {
  const keyring = testKeyring();
  const app = await startLoginBackend({ keyring, ...desktop });
  return {
    ...app,
    importFile(content: string | Uint8Array, name = 'connections.json') {
      app.user.chosenFile = app.home.write(name, content);
      return app.attempt('connections/import');
    },
    /** What a restart would find, with the secrets taken out of the keyring. */
    stored: () =>
      JSON.parse(readFileSync(join(app.backend.directory, 'connections.json'), 'utf8')).data.map(
        ({ profile, uri, ssh, sealedSecrets }) => ({
          name: profile.name,
          color: profile.color,
          uri,
          ssh,
          secrets: sealedSecrets && JSON.parse(keyring.unseal(sealedSecrets)),
        }),
      ),
  };
}

describe("Compass's export", () => {
  const tunnel = { host: 'gate.test', port: 2222, username: 'ann' };
  const live = compassEntry(
    'Live é',
    `mongodb+srv://ann:${encodeURIComponent(PASSWORD)}@live.example.test/shop`,
    { sshTunnel: { ...tunnel, password: MARKER } },
    'color6',
  );

  it('brings names, colours, tunnels and logins, and puts the secrets in the keyring', async () => {
    const app = await start();
    const file = compassFile(
      live,
      compassEntry('Sso', 'mongodb://a.test/?authMechanism=MONGODB-OIDC', {
        oidc: {
          redirectURI: 'http://localhost:1234/back',
          passIdTokenAsAccessToken: true,
          serializedState: MARKER,
        },
      }),
      compassEntry(
        'Domain',
        'mongodb://ann%40A.TEST@a.test/?authMechanism=GSSAPI&gssapiServiceName=db',
      ),
      {
        connectionOptions: {
          connectionString: 'mongodb://recent.test',
          sshTunnel: {
            ...tunnel,
            port: '22',
            identityKeyFile: '/k',
            identityKeyPassphrase: MARKER,
          },
        },
      },
    );
    expect(await app.importFile(file)).toEqual({ added: 4, known: 0 });
    expect(app.stored()).toEqual([
      {
        name: 'Live é',
        color: 'red',
        uri: 'mongodb+srv://ann@live.example.test/shop',
        ssh: { ...tunnel, method: 'password', keyFile: '' },
        secrets: { password: PASSWORD, sshPassword: MARKER },
      },
      {
        name: 'Sso',
        color: 'none',
        uri: 'mongodb://a.test/?authMechanism=MONGODB-OIDC&authMechanismProperties=OIDC_REDIRECT_URI:http://localhost:1234/back,OIDC_ID_TOKEN:true',
      },
      {
        name: 'Domain',
        color: 'none',
        uri: 'mongodb://ann%40A.TEST@a.test/?authMechanism=GSSAPI&authMechanismProperties=SERVICE_NAME:db',
      },
      {
        name: 'gate.test',
        color: 'none',
        uri: 'mongodb://recent.test',
        ssh: { ...tunnel, port: 22, method: 'key', keyFile: '/k' },
        secrets: { sshPassphrase: MARKER },
      },
    ]);
    expect(await app.importFile(Buffer.from(`\uFEFF${file}`, 'utf16le'))).toEqual({
      added: 0,
      known: 4,
    });
    expect(JSON.stringify([app.received, await app.exportedConnections()])).not.toContain(MARKER);
    expect(filesWithMarker(app.backend.directory)).toEqual([]);
  });

  it('asks for the passphrase until it fits, is left empty or is cancelled', async () => {
    const app = await start();
    const sealed = (name: string) =>
      compassFile({
        ...compassEntry(name, 'mongodb://KEY@a.test/?authMechanism=MONGODB-AWS'),
        connectionSecrets: sealForCompass(
          { password: encodeURIComponent(PASSWORD), awsSessionToken: 'a+b=' },
          'sésame',
        ),
      });
    const answers = [undefined, ['wrong'], ['sésame'], ['']];
    app.user.reply = () => answers.shift();
    expect(await app.importFile(sealed('Cancelled'))).toBeUndefined();
    expect(await app.importFile(sealed('With'))).toEqual({ added: 1, known: 0 });
    expect(app.user.asked[2].message).toMatch(/^That passphrase is wrong/);
    expect((await app.importFile(sealed('Without'))).problems).toEqual([
      'Without: Its encrypted passwords were not read.',
    ]);
    expect(app.stored().map(({ secrets }) => secrets)).toEqual([
      { password: PASSWORD, awsSessionToken: 'a+b=' },
      undefined,
    ]);
  });

  it('names each connection that it leaves out, and takes the others', async () => {
    const app = await start({ keyring: { seal: () => undefined, unseal: () => undefined } });
    const outcome = await app.importFile(
      compassFile(
        compassEntry('Odd', `mongodb://a.test/?madeUp=${MARKER}`),
        null,
        compassEntry('No user', 'mongodb://a.test', { sshTunnel: { host: 'gate.test' } }),
        live,
      ),
    );
    expect(outcome).toEqual({
      added: 1,
      known: 0,
      secretsKept: false,
      problems: [
        'Odd was left out: The driver does not know madeUp.',
        'Connection 2 was left out: It is no connection.',
        'No user was left out: It has a missing or wrong value at ssh.username.',
      ],
    });
    expect(await app.listed()).toMatchObject([{ name: 'Live é', missingSecrets: [] }]);
  });

  it('refuses a file that is cut off, newer or in a code page, without quoting it', async () => {
    const app = await start();
    const file = compassFile(live);
    for (const [content, hint] of [
      [file.slice(0, -20), /not valid JSON/],
      [file.replace('"type"', ',"type"'), /not valid JSON at line 2/],
      ['', /it is empty/],
      [file.replace('"$numberInt": "1"', '"$numberInt": "2"'), /format 2/],
      [Buffer.from(file, 'latin1'), /not in UTF-8/],
    ]) {
      expect(await app.importFile(content)).toMatchObject({
        code: 'bad-connections-file',
        hint: expect.stringMatching(hint),
      });
    }
    expect(JSON.stringify(app.received)).not.toContain(MARKER);
    expect(await app.listed()).toEqual([]);
  });
});

describe("Robo 3T's settings", () => {
  const login = { enabled: true, userName: 'ann', databaseName: 'shop' };
  const settings = JSON.stringify({
    version: '2.0',
    connections: [
      {
        connectionName: 'Set',
        serverHost: 'unused.test',
        serverPort: 27017,
        defaultDatabase: 'shop',
        isReplicaSet: true,
        replicaSet: { 0: 'a.test:1', 1: 'b.test:2', setNameUserEntered: 'rs', readPreference: 0 },
        credentials: [
          { ...login, mechanism: 'SCRAM-SHA-256', userPasswordEncrypted: sealForRobo(PASSWORD) },
        ],
        ssh: {
          enabled: true,
          host: 'gate.test',
          port: 22,
          userName: 'ann',
          method: 'publickey',
          privateKeyFile: 'C:/k',
          passphraseEncrypted: sealForRobo('a'.repeat(40), { compressed: true }),
        },
        ssl: { sslEnabled: true, caFile: '/ca.pem', usePemFile: false, pemKeyFile: '/unused.pem' },
      },
      {
        connectionName: 'Old',
        serverHost: '::1',
        serverPort: 27018,
        credentials: [{ ...login, mechanism: 'MONGODB-CR', userPassword: PASSWORD }],
        ssh: { enabled: false, host: 'unused.test', userPassword: 'unused' },
        ssl: { sslEnabled: true, allowInvalidCertificates: true },
      },
      {
        connectionName: 'Open\n',
        serverHost: 'c.test',
        credentials: [{ ...login, enabled: false }],
      },
    ],
  });
  const PATH = '.3T/robo-3t/1.4.4/robo3t.json';

  it('brings replica sets, tunnels, TLS, and both plain and encrypted passwords', async () => {
    // The published check value of CRC-16/X-25.
    expect(checksum(Buffer.from('123456789'))).toBe(0x906e);
    const app = await start();
    app.home.write('.3T/robo-3t/robo3t.key', `${ROBO_KEY}`);
    expect(await app.importFile(settings, PATH)).toEqual({
      added: 3,
      known: 0,
      problems: ["Old: As in Robo 3T, the server's certificate is not checked."],
    });
    expect(app.stored().map(({ color, ...rest }) => rest)).toEqual([
      {
        name: 'Set',
        uri: 'mongodb://ann@a.test:1,b.test:2/shop?replicaSet=rs&authSource=shop&authMechanism=SCRAM-SHA-256&tls=true&tlsCAFile=/ca.pem',
        ssh: { host: 'gate.test', port: 22, username: 'ann', method: 'key', keyFile: 'C:/k' },
        secrets: { password: PASSWORD, sshPassphrase: 'a'.repeat(40) },
      },
      {
        name: 'Old',
        uri: 'mongodb://ann@[::1]:27018/?directConnection=true&authSource=shop&tls=true&tlsAllowInvalidCertificates=true',
        secrets: { password: PASSWORD },
      },
      { name: 'Open', uri: 'mongodb://c.test:27017/?directConnection=true' },
    ]);
  });

  it.each(['', '1234567890123456789'])('takes no password with the key "%s"', async (key) => {
    const app = await start();
    app.home.write('.3T/robo-3t/robo3t.key', key);
    expect((await app.importFile(settings, PATH)).problems[0]).toMatch(/^Set: .*robo3t\.key/);
    expect((await app.listed())[0].missingSecrets).toEqual(['password']);
  });
});

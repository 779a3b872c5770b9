import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { applyFix, readUri, writeUri } from '../../../core/connections';
import { freePort } from '../../../electron/local-mongod/runtimes/processes';
import { bson, startTestBackend, type TestBackend } from '../../support/backend';
import { type Certificates, CLIENT_SUBJECT, makeCertificates } from '../../support/certificates';
import { AWKWARD_PASSWORD, MARKER, replaceResolver } from '../../support/connections';
import { startMongod, type TestMongod } from '../../support/mongod';

// With this limit, a failure that waited for the driver to give up would outlast its test.
const PATIENT = 'serverSelectionTimeoutMS=600000';

let backend: TestBackend;
let certificates: Certificates;
let guarded: TestMongod;
let secure: TestMongod;
let root: MongoClient;
let restoreResolver: () => void;

beforeAll(async () => {
  certificates = makeCertificates(MARKER);
  const mechanisms = 'authenticationMechanisms=SCRAM-SHA-1,SCRAM-SHA-256,PLAIN';
  [guarded, secure, backend] = await Promise.all([
    startMongod({ auth: true, args: ['--setParameter', mechanisms] }),
    startMongod({ args: ['--auth', ...certificates.serverArgs] }),
    startTestBackend(),
  ]);
  restoreResolver = replaceResolver(['localhost', 'one.db.test'], {
    '_mongodb._tcp.cluster.db.test': [{ name: 'one.db.test', port: guarded.port }],
  });
  root = await MongoClient.connect(guarded.uri);
  for (const name of ['shop', 'payroll'])
    await root.db(name).collection('rows').insertOne({ _id: 1 });
  const admin = root.db('admin');
  await admin.command({
    createUser: 'ann',
    pwd: AWKWARD_PASSWORD,
    roles: [{ role: 'read', db: 'shop' }],
  });
  await admin.command({ createUser: 'nobody', pwd: 'pw', roles: [] });
  const first = await MongoClient.connect(
    `mongodb://localhost:${secure.port}`,
    certificates.clientOptions,
  );
  await first
    .db('$external')
    .command({ createUser: CLIENT_SUBJECT, roles: [{ role: 'root', db: 'admin' }] });
  await first.close();
});

afterAll(async () => {
  await backend?.stop();
  await root?.close();
  await Promise.all([guarded?.stop(), secure?.stop()]);
  certificates?.remove();
  restoreResolver?.();
});

const test = (uri: string, secrets = {}) => backend.call('connections/test', { uri, secrets });

async function failure(uri: string, secrets = {}) {
  const error = await test(`${uri}${uri.includes('?') ? '&' : '?'}${PATIENT}`, secrets).then(
    () => expect.unreachable('It connected.'),
    (refusal) => refusal,
  );
  return { ...error, message: error.message };
}

const ANN = { password: AWKWARD_PASSWORD };
const STANDALONE = { topology: 'standalone', version: expect.stringMatching(/^\d+\./) };
const asAnn = (rest = '') => `mongodb://ann@127.0.0.1:${guarded.port}/${rest}`;
const fixed = (uri: string, { fix }) => writeUri(applyFix(readUri(uri), fix));

async function listen(onSocket) {
  const server = createServer((socket) => onSocket(socket.on('error', () => undefined).resume()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

describe('DNS and TCP', () => {
  it('finds servers through SRV, and names a host or record that is unknown', async () => {
    expect(await test('mongodb+srv://ann@cluster.db.test/?tls=false', ANN)).toEqual(STANDALONE);
    expect(await failure('mongodb://nowhere.test:1/')).toMatchObject({
      code: 'dns-failed',
      message: 'DNS lookup failed: no address was found for nowhere.test.',
    });
    expect(await failure('mongodb+srv://gone.db.test/')).toMatchObject({
      message: 'DNS lookup failed: no SRV record was found for gone.db.test.',
    });
  });

  it('tells a closed port from a silent one, and from one that is not MongoDB', async () => {
    const closed = `localhost:${await freePort()}`;
    expect((await failure(`mongodb://${closed}/`)).message).toBe(
      `TCP connection failed: nothing listens at ${closed}.`,
    );
    const silent = await listen(() => undefined);
    expect((await failure(`mongodb://${silent}/?connectTimeoutMS=200`)).message).toBe(
      `TCP connection failed: ${silent} does not answer.`,
    );
    const other = await listen((socket) => socket.write(Buffer.alloc(32, 0xff)));
    expect((await failure(`mongodb://${other}/`)).message).toMatch(
      /did not answer as MongoDB does/,
    );
  });

  it('can be stopped while it waits', async () => {
    const controller = new AbortController();
    const uri = `mongodb://${await listen(() => controller.abort())}/?connectTimeoutMS=600000&${PATIENT}`;
    await expect(backend.call('connections/test', { uri }, controller)).rejects.toMatchObject({
      code: 'cancelled',
    });
  });
});

describe('TLS', () => {
  const PASSPHRASE = { tlsCertificateKeyFilePassword: MARKER };
  const x509 = ({ host = 'localhost', ca = certificates.ca, client = certificates.client } = {}) =>
    `mongodb://${host}:${secure.port}/?authMechanism=MONGODB-X509&tlsCAFile=${ca}&tlsCertificateKeyFile=${client}`;

  it('logs in by a client certificate with a passphrase', async () => {
    expect(await test(x509(), PASSPHRASE)).toEqual(STANDALONE);
  });

  it.each([
    [
      'another authority',
      () => x509({ ca: certificates.otherCa }),
      /authority that is not trusted/,
    ],
    ['another name', () => x509({ host: '127.0.0.1' }), /certificate for another name/],
    [
      'a missing file',
      () => x509({ ca: `${certificates.ca}.gone` }),
      /CA file .*gone does not exist/,
    ],
    ['a CA file that is none', () => x509({ ca: __filename }), /holds no certificate/],
    [
      'a certificate without its key',
      () => x509({ client: certificates.ca }),
      /with its private key/,
    ],
    [
      'no client certificate',
      () => `mongodb://localhost:${secure.port}/?tlsCAFile=${certificates.ca}`,
      /hung up during the handshake/,
    ],
    [
      'a server without TLS',
      () => `mongodb://localhost:${guarded.port}/?tls=true`,
      /did not start TLS/,
    ],
  ])('names the TLS step for %s', async (_, uri, message) => {
    expect(await failure(uri(), PASSPHRASE)).toMatchObject({
      code: 'tls-failed',
      message: expect.stringMatching(message),
    });
  });

  it('asks for a passphrase that is missing or wrong, and offers TLS to a server that needs it', async () => {
    for (const secrets of [{}, { tlsCertificateKeyFilePassword: 'wrong' }]) {
      expect(await failure(x509(), secrets)).toMatchObject({
        secret: 'tlsCertificateKeyFilePassword',
      });
    }
    expect(await failure(`mongodb://localhost:${secure.port}/`)).toMatchObject({
      code: 'tls-failed',
      fix: { options: { tls: 'true' } },
    });
  });
});

describe('login and rights', () => {
  it.each(['', '?authMechanism=SCRAM-SHA-1', '?authMechanism=SCRAM-SHA-256'])(
    'logs in with a password full of signs: %s',
    async (options) => expect(await test(asAnn(options), ANN)).toEqual(STANDALONE),
  );

  it('logs in by PLAIN, and says when the server does not offer it', async () => {
    expect((await failure(asAnn('?authMechanism=PLAIN'), ANN)).message).toMatch(
      /^Login failed: .* does not offer PLAIN/,
    );
    // The community server has no LDAP, but checks PLAIN against its own users. A relay leads there.
    await root
      .db('directory')
      .command({ createUser: 'ann', pwd: AWKWARD_PASSWORD, roles: [{ role: 'read', db: 'shop' }] });
    const relay = await listen((socket) => {
      const server = connect(guarded.port, '127.0.0.1').on('error', () => undefined);
      server.pipe(socket).on('close', () => server.destroy());
      socket.on('data', (bytes) =>
        server.write(bytes.toString('latin1').replaceAll('$external', 'directory'), 'latin1'),
      );
    });
    const uri = `mongodb://ann@${relay}/?authMechanism=PLAIN&authSource=$external`;
    expect(await test(uri, ANN)).toEqual(STANDALONE);
    expect((await failure(uri, { password: 'wrong' })).secret).toBe('password');
  });

  it('names a wrong password, a wrong database, a missing user and missing rights', async () => {
    expect(await failure(asAnn(), { password: 'wrong' })).toMatchObject({
      code: 'login-failed',
      secret: 'password',
    });
    const elsewhere = await failure(asAnn('shop'), ANN);
    expect(elsewhere.hint).toMatch(/defined in the database shop/);
    expect(await test(fixed(asAnn('shop'), elsewhere), ANN)).toEqual(STANDALONE);
    expect((await failure(`mongodb://127.0.0.1:${guarded.port}/`)).code).toBe('login-needed');
    expect((await failure(`mongodb://nobody:pw@127.0.0.1:${guarded.port}/`)).code).toBe(
      'rights-failed',
    );
  });

  it('serves a user who may read one database and list nothing, and fails a forbidden one alone', async () => {
    const connectionId = await backend.connect(writeUri({ ...readUri(asAnn()), ...ANN }));
    // MongoDB itself lists what a user may read. Hosted look-alikes refuse outright.
    await failCommands(['listDatabases'], { errorCode: 13 });
    expect(await backend.call('databases/list', { connectionId })).toEqual(['shop']);
    await expect(
      backend.call('collections/list', { connectionId, database: 'payroll' }),
    ).rejects.toMatchObject({ code: 'not-allowed' });
    expect(await backend.call('collections/list', { connectionId, database: 'shop' })).toHaveLength(
      1,
    );
    expect(await rowsOf(connectionId)).toEqual(bson('{ _id: 1 }'));
  });
});

async function failCommands(commands: string[], how: object) {
  const set = (mode: string) =>
    root.db('admin').command({
      configureFailPoint: 'failCommand',
      mode,
      data: { failCommands: commands, ...how },
    });
  await set('alwaysOn');
  onTestFinished(async () => void (await set('off')));
}

async function rowsOf(connectionId: string) {
  const target = { connectionId, database: 'shop', collection: 'rows' };
  const page = await backend.call('cursors/find', {
    ...target,
    cursorId: 'c',
    query: { filter: bson('{}') },
  });
  return page.documents;
}

describe('options and servers that refuse things', () => {
  it('passes options to the driver, and offers to remove one that it does not know', async () => {
    const uri = `${guarded.uri}?appName=Mine&uuidRepresentation=csharpLegacy&compressors=snappy,zlib`;
    await rowsOf(await backend.connect(uri));
    const { inprog } = await root
      .db('admin')
      .command({ currentOp: 1, $all: true, appName: 'Mine' });
    expect(inprog).not.toEqual([]);
    const unknown = await failure(`${uri}&3t.uriVersion=3`);
    expect(unknown.message).toBe('The driver does not know 3t.uriVersion.');
    expect(await test(fixed(`${uri}&3t.uriVersion=3`, unknown))).toEqual(STANDALONE);
  });

  it('offers to drop the name of a replica set that the server is not in', async () => {
    const uri = `${guarded.uri}?replicaSet=other`;
    const refusal = await failure(uri);
    expect(refusal.message).toMatch(/belongs to no replica set, not to other/);
    expect(await test(fixed(uri, refusal))).toEqual(STANDALONE);
  });

  it('browses a server that refuses statistics commands', async () => {
    await failCommands(
      ['buildInfo', 'collStats', 'dbStats', 'serverStatus', 'aggregate', 'count'],
      { errorCode: 115 },
    );
    const connectionId = await backend.connect(guarded.uri);
    const target = { connectionId, database: 'shop', collection: 'rows' };
    expect(await backend.call('connections/open', { connectionId })).toEqual({
      topology: 'standalone',
    });
    await expect(backend.call('collections/stats', target)).rejects.toMatchObject({
      serverCode: 115,
    });
    expect(await backend.call('indexes/list', target)).toHaveLength(1);
    expect(await rowsOf(connectionId)).toEqual(bson('{ _id: 1 }'));
  });
});

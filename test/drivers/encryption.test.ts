import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Binary, UUID } from 'mongodb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bytesToHex, decode, doc, encode, hexToBytes } from '../../core/bson';
import { parseValue } from '../../core/syntax';
import { useDatabase } from '../support/database';
import { run } from '../support/programs';
import { pythonEnvironment } from './tools';

const folder = mkdtempSync(join(tmpdir(), 'docent-keys-'));
const keyFile = join(folder, 'master.key');
const db = useDatabase({}, { chooseFiles: async () => [keyFile] });
const masterKey = randomBytes(96);

const ANY_ALGORITHM = [
  '"078-05-1120"',
  '""',
  '"sixteen bytes!!"',
  '"å ✓ 🔑"',
  '7',
  'Long("9007199254740993")',
  'ISODate("2020-02-29")',
  'ObjectId("507f1f77bcf86cd799439011")',
  'BinData(0, "AQID")',
];
const RANDOM_ONLY = ['1.5', 'true', 'Decimal128("29.990")', '{ a: [1, { b: "c" }] }', '[1, "2"]'];
const CASES = [
  ...ANY_ALGORITHM.map((source) => ({ source, algorithm: 'Deterministic' })),
  ...[...ANY_ALGORITHM, ...RANDOM_ONLY].map((source) => ({ source, algorithm: 'Random' })),
].map((each) => ({ ...each, plain: encode(doc({ v: parseValue(each.source) })) }));

/** Runs a Python expression for each of `items`, with PyMongo's encryption as `crypt`. */
async function pymongo(expression: string, items: unknown[], before = '') {
  const program = `import bson, json, sys, pymongo
from pymongo.encryption import ClientEncryption
uri, key, items = json.load(sys.stdin)
crypt = ClientEncryption({"local": {"key": bytes.fromhex(key)}}, "encryption.__keyVault", pymongo.MongoClient(uri), bson.CodecOptions())
${before}
print(json.dumps([(${expression}).hex() for item in items]))`;
  const { stdout, stderr, failed } = await run(
    'python3',
    ['-c', program],
    pythonEnvironment(),
    JSON.stringify([db.server.uri, masterKey.toString('hex'), items]),
  );
  expect(failed, stderr).toBe(false);
  return JSON.parse(stdout).map(hexToBytes);
}

function keys(content: string | Uint8Array = masterKey, collection = '__keyVault') {
  writeFileSync(keyFile, content);
  return {
    keyFile,
    keyVault: { connectionId: db.connectionId, database: 'encryption', collection },
  };
}
const decrypt = (values: Uint8Array[], using = keys()) =>
  db.backend.call('meanings/decrypt', { ...using, values });

let sealed: Uint8Array[];
beforeAll(async () => {
  await db.backend.call('meanings/choose-key', undefined);
  sealed = await pymongo(
    'crypt.encrypt(bson.decode(bytes.fromhex(item[0]))["v"], "AEAD_AES_256_CBC_HMAC_SHA_512-" + item[1], ids[item[1]])',
    CASES.map(({ plain, algorithm }) => [bytesToHex(plain), algorithm]),
    'ids = {name: crypt.create_data_key("local") for name in ["Deterministic", "Random"]}',
  );
});
afterAll(() => rmSync(folder, { recursive: true }));

test('decrypts what PyMongo encrypted, to the byte, and sends nothing else along', async () => {
  const answers = await decrypt(sealed);
  expect(answers.map(({ plain }) => decode(plain).fields[0].value)).toEqual(
    CASES.map(({ source }) => parseValue(source)),
  );
  for (const { plain } of answers) expect(plain.buffer.byteLength).toBe(plain.length);
});

test('encrypts as PyMongo does, and PyMongo decrypts it', async () => {
  const ours = await db.backend.call('meanings/encrypt', {
    ...keys(),
    values: CASES.map(({ plain }, at) => ({ plain, like: sealed[at] })),
  });
  expect(ours.map((bytes, at) => bytesToHex(bytes) === bytesToHex(sealed[at]))).toEqual(
    CASES.map(({ algorithm }) => algorithm === 'Deterministic'),
  );
  const opened = await pymongo(
    'bson.encode({"v": crypt.decrypt(bson.Binary(bytes.fromhex(item), 6))})',
    ours.map((bytes) => bytesToHex(bytes)),
  );
  expect(opened.map((bytes) => bytesToHex(bytes))).toEqual(
    CASES.map(({ plain }) => bytesToHex(plain)),
  );
});

test('only a key file that the user chose is read', async () => {
  const other = { ...keys(), keyFile: join(folder, 'other.key') };
  writeFileSync(other.keyFile, masterKey);
  await expect(decrypt(sealed, other)).rejects.toMatchObject({ code: 'unknown-file' });
});

test('an encrypted value keeps its type', async () => {
  const values = [{ plain: encode(doc({ v: parseValue('1') })), like: sealed[0] }];
  await expect(db.backend.call('meanings/encrypt', { ...keys(), values })).rejects.toMatchObject({
    code: 'wrong-type',
  });
});

test('reads the master key in Base64 and in hex, as editors save it', async () => {
  const base64 = masterKey.toString('base64');
  for (const content of [
    `${base64.slice(0, 76)}\r\n${base64.slice(76)}\r\n`,
    `\ufeff${masterKey.toString('hex')}`,
    Buffer.from(`\ufeff${base64}\r\n`, 'utf16le'),
  ])
    expect((await decrypt([sealed[0]], keys(content)))[0]).toHaveProperty('plain');
  const refusal = await decrypt([sealed[0]], keys(base64.slice(4))).catch((error) => error);
  expect(refusal.message).toMatch(/is not a local master key/);
  expect(JSON.stringify(refusal)).not.toContain(base64.slice(8, 24));
});

test('says why a value stays encrypted', async () => {
  const [first] = sealed;
  const problem = async (value: Uint8Array, using = keys()) =>
    (await decrypt([value], using))[0].problem;
  expect(await problem(first, keys(randomBytes(96)))).toMatch(
    /master key does not open the data key [\da-f-]{36}/,
  );
  expect(await problem(first, keys(masterKey, 'empty'))).toMatch(
    /encryption.empty has no data key/,
  );
  for (const at of [17, 20, first.length - 1])
    expect(await problem(first.with(at, first[at] ^ 1))).toMatch(/damaged or changed/);
  expect(await problem(first.subarray(0, 30))).toMatch(/damaged or changed/);
  expect(await problem(new Uint8Array())).toMatch(/not in a form that drivers write/);
  expect(await problem(first.with(0, 14))).toMatch(/Queryable Encryption/);
  for (const [provider, name] of [
    ['aws', 'AWS KMS'],
    ['azure:eu', 'Azure Key Vault'],
    ['gcp', 'Google Cloud KMS'],
    ['kmip', 'a KMIP server'],
  ]) {
    const _id = new UUID();
    await db.client
      .db('encryption')
      .collection('__keyVault')
      .insertOne({ _id, keyMaterial: new Binary(randomBytes(160)), masterKey: { provider } });
    expect(await problem(Uint8Array.from([1, ..._id.buffer, ...first.subarray(17)]))).toContain(
      `is kept by ${name}.`,
    );
  }
});

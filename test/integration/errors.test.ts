import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { MongoServerError } from 'mongodb';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeError, hasServerCode } from '../../electron/connections/errors';
import { logged, openLog } from '../../electron/storage/log';
import { LARGEST_LOG_BYTES, logFilePath, logFileSink } from '../../electron/storage/log-file';
import { bson } from '../support/backend';
import { filesWithMarker, MARKER } from '../support/connections';
import { useDatabase } from '../support/database';
import { expectPrivate } from '../support/systems';

const opened: string[] = [];
const db = useDatabase({ auth: true }, { openFile: async (path) => void opened.push(path) });
let folder: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'docent-log-'));
  openLog(logFileSink(folder, 'test'));
});
afterEach(() => {
  openLog(undefined);
  rmSync(folder, { recursive: true });
});

const linesIn = (path: string) =>
  readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const entries = () => linesIn(logFilePath(folder)).slice(1);
/** A write reports its failure by rejecting, or inside its outcome. */
const failureOf = (request: Promise<unknown>) =>
  request.then(
    (outcome) => outcome.failure,
    (error) => error,
  );
const serverError = (code: number, message: string, more = {}) =>
  new MongoServerError({ code, message, ...more });
const connectAs = (name: string, password: string) =>
  db.backend.connect(`mongodb://${name}:${password}@127.0.0.1:${db.server.port}/`);

describe('an error', () => {
  test('gives the cause that the server has wrapped, with the whole text as details', async () => {
    const { collection } = await db.collectionOf([{ _id: 1, n: 0 }]);
    const divided = collection.aggregate([{ $set: { n: { $divide: [1, '$n'] } } }]).toArray();
    expect(await divided.catch(describeError)).toMatchObject({
      message: "can't $divide by zero",
      details: expect.stringContaining(' :: caused by :: '),
    });
    await collection.insertOne({ _id: 2, n: 0 });
    const built = await collection.createIndex({ n: 1 }, { unique: true }).catch(describeError);
    expect(built.message).toMatch(/^E11000 duplicate key/);
  });

  test.each([
    ['Plan executor error during findAndModify :: caused by :: No.', 'No.'],
    ['Executor error during find command: a.b :: caused by :: No.', 'No.'],
    [
      'Error on remote shard a:1 :: caused by :: Executor error during getMore :: caused by :: No.',
      'No.',
    ],
    ['Failed to optimize pipeline :: caused by :: No.', 'No.'],
    ['Invalid $project :: caused by :: No.', 'Invalid $project: No.'],
    ["Can't parse :: caused by :: It can't be 'a'.", "Can't parse: It can't be 'a'."],
    ['dup key: { a: "x :: caused by :: y" }', 'dup key: { a: "x :: caused by :: y" }'],
    [
      "PlanExecutor error during aggregation :: caused by :: Bad number 'x :: caused by :: y'",
      "Bad number 'x :: caused by :: y'",
    ],
  ])('reads %s as %s', (said, shown) => {
    expect(describeError(serverError(2, said)).message).toBe(shown);
  });

  test('about a missing right is one sentence, with the words of the server as details', async () => {
    const document = { _id: 1, text: 'long '.repeat(3000) };
    const { collection, target } = await db.collectionOf([document]);
    await db.client
      .db('admin')
      .command({ createUser: 'reader', pwd: MARKER, roles: ['readAnyDatabase'] });
    const originals = new Uint8Array(await collection.findOne({}, { raw: true }));
    const input = { ...target, connectionId: await connectAs('reader', MARKER), originals };
    const failure = await failureOf(db.backend.call('documents/delete', input));
    expect(failure).toMatchObject({
      code: 'not-allowed',
      message: `This user is not authorized to delete documents from test.${target.collection}.`,
    });
    expect(failure.details).toMatch(/^not authorized on test/);
    expect(failure.details.length).toBeLessThanOrEqual(4000);
    expect(await collection.findOne()).toEqual(document);
  });

  test('of any length is cut, at the end of a sentence where there is one', () => {
    const long = 'x'.repeat(50_000);
    expect(describeError(serverError(2, long))).toMatchObject({
      message: `${long.slice(0, 299)}…`,
      details: `${long.slice(0, 3999)}…`,
    });
    const first = 'The server does not accept this command. Its second sentence is short.';
    expect(describeError(serverError(2, `${first} A third. The ${long}`)).message).toBe(first);
    expect(describeError(serverError(2, 'Short.'))).not.toHaveProperty('details');
  });

  test('keeps a password out of its details too', () => {
    const error = new Error(`${'x '.repeat(200)} mongodb://u:${MARKER}@host`);
    expect(describeError(error).details).toMatch(/ mongodb:\/\/host$/);
  });

  test.each([
    ['bad auth : Authentication failed.', 18, 'login-failed', /bad auth/],
    [
      'user is not allowed to do action [remove] on [shop.c]',
      13,
      'not-allowed',
      /to delete documents from shop\.c\.$/,
    ],
    [
      'user is not allowed to do action [listCollections] on [shop.]',
      13,
      'not-allowed',
      /to list the collections of shop\.$/,
    ],
    [
      '(Unauthorized) not authorized on admin to execute command { top: 1 }',
      13,
      'not-allowed',
      /to run top on admin\.$/,
    ],
    ['you are over your space quota, using 513 MB of 512 MB', 8000, 'server-error', /quota/],
  ])(
    "with Atlas's code 8000 and the words %j counts as %d (imitation)",
    (said, meant, code, message) => {
      const error = serverError(8000, said);
      expect([13, 18].filter((one) => hasServerCode(error, one))).toEqual(
        meant === 8000 ? [] : [meant],
      );
      expect(describeError(error)).toMatchObject({
        code,
        message: expect.stringMatching(message),
        serverCode: 8000,
      });
    },
  );
});

describe('the log', () => {
  test('has the request, codes and places of each failure, and no secret or content', async () => {
    const { collection, target } = await db.collectionOf([{ _id: MARKER, [MARKER]: 1 }]);
    const insert = (text: string) =>
      failureOf(db.backend.call('documents/insert', { ...target, documents: bson(text) }));
    expect((await insert(`{ _id: "${MARKER}" }`)).message).toContain(MARKER);
    const validator = { $jsonSchema: { required: [MARKER] } };
    await collection.db.command({ collMod: target.collection, validator });
    expect((await insert('{ _id: 2 }')).message).toContain(MARKER);
    const connectionId = await connectAs(MARKER, MARKER);
    await failureOf(db.backend.call('databases/list', { connectionId }));
    await failureOf(db.backend.call(MARKER, {}));
    await failureOf(db.backend.call('documents/insert', { [MARKER]: MARKER }));
    logged('read a value')(new Error(`a value\n    at ${MARKER} (${MARKER}.js:1:2)`));
    logged('read a string')(MARKER);
    logged('read an object')({ code: MARKER, name: MARKER });

    expect(filesWithMarker(folder)).toEqual([]);
    expect(entries().flatMap(({ codes }) => codes)).toEqual(
      expect.arrayContaining(['11000', '121', 'login-failed']),
    );
    expect(entries()).toContainEqual(
      expect.objectContaining({
        source: 'main',
        what: 'documents/insert',
        codes: ['DocentError', 'bad-request'],
        places: expect.arrayContaining([expect.stringMatching(/dispatch\.ts:\d+:\d+$/)]),
      }),
    );
  });

  test('takes no sentence from the window', async () => {
    const trace = { what: 'draw a view', codes: ['TypeError'], places: ['draw index.js:1:2'] };
    await db.backend.call('log/record', trace);
    for (const change of [
      { codes: [`dup key: ${MARKER}`] },
      { places: [MARKER] },
      { what: `{ a: "${MARKER}" }` },
    ]) {
      await expect(db.backend.call('log/record', { ...trace, ...change })).rejects.toMatchObject({
        code: 'bad-request',
      });
    }
    expect(entries()[0]).toMatchObject({ ...trace, source: 'window' });
    expect(filesWithMarker(folder)).toEqual([]);
  });

  test('is two private files of bounded size, each with its format version', () => {
    for (let count = 0; count < 4000; count++) logged(`step ${count}`)(new Error('failed'));
    const directory = dirname(logFilePath(folder));
    expectPrivate(directory);
    expect(readdirSync(directory)).toEqual(['docent.log', 'docent.old.log']);
    for (const path of readdirSync(directory).map((name) => join(directory, name))) {
      expectPrivate(path);
      expect(statSync(path).size).toBeLessThanOrEqual(LARGEST_LOG_BYTES);
      expect(linesIn(path)[0]).toEqual({ formatVersion: 1 });
    }
    expect(entries().at(-1).what).toBe('step 3999');
  });

  test('leaves out a Stop, and says a repeated failure once', () => {
    logged('read')(AbortSignal.abort().reason);
    for (let count = 0; count < 100; count++) describeError(serverError(11000, `row ${count}`));
    expect(entries().map(({ codes }) => codes)).toEqual([['MongoServerError', '11000']]);
  });

  test('is harmless before it is opened, and when it cannot be written', () => {
    const complaint = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    onTestFinished(() => complaint.mockRestore());
    writeFileSync(dirname(logFilePath(folder)), 'a file in the place of the folder');
    expect(logged('read')(new Error('failed'))).toBeUndefined();
    openLog(undefined);
    expect(logged('read')(new Error('failed'))).toBeUndefined();
    expect(complaint).toHaveBeenCalledOnce();
  });

  test('can be opened before anything has failed', async () => {
    await db.backend.call('log/open', undefined);
    expect(opened).toEqual([logFilePath(db.backend.directory)]);
    expect(existsSync(opened[0])).toBe(true);
  });
});

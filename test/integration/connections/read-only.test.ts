import { join } from 'node:path';
import { GridFSBucket } from 'mongodb';
import { beforeAll, expect, it } from 'vitest';
import { contract, type RequestName } from '../../../core/contract';
import { EMPTY_QUERY } from '../../../core/query';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../../core/transfer';
import { encodeCommand } from '../../../core/writes';
import { bson } from '../../support/backend';
import { useDatabase } from '../../support/database';
import { commandScript, startSandbox } from '../../support/scripts';
import { startWorker, useFolder } from '../../support/transfer';
import { update } from '../../support/writes';

const { folder, write } = useFolder();
let picked = '';
const db = useDatabase(
  { replicaSet: true },
  {
    startWorker,
    startSandbox,
    chooseFiles: async () => [picked],
    chooseNewFile: async () => join(folder, 'out'),
    revealFile() {},
    async openFile() {},
    readClipboard: async () => '',
    writeClipboard() {},
    closeWindow() {},
  },
);
const call = (name, input?) => db.backend.call(name, input);

let made = 0;
let scriptRun: Promise<unknown> | undefined;
let id: string;

const setReadOnly = (readOnly: boolean) =>
  call('connections/save', { id, uri: db.server.uri, profile: { name: 'Guarded', readOnly } });

beforeAll(async () => {
  id = await db.backend.connect(db.server.uri);
});

/** What requests work on, made while the connection can still write. */
async function prepare() {
  const database = `d${++made}`;
  const at = { connectionId: id, database, collection: 'rows' };
  const rows = db.client.db(database).collection('rows');
  await rows.insertOne({ _id: 1, n: 1 });
  const pick = async (name: string, content: string) => {
    picked = write(name, content);
    return (await call('files/choose', { for: 'import' }))[0].token;
  };
  return {
    at,
    pick,
    cursorId: 'c',
    row: bson('{ _id: 1, n: 1 }'),
    query: { filter: bson('{}') },
    source: { ...at, rows: { query: { filter: bson('{}') } } },
    stages: bson('{ $match: {} }'),
    command: encodeCommand(update('{}', '{ $inc: { n: 1 } }')),
    newFile: async () => (await call('files/choose-new', { name: 'out' })).token,
    index: async () => ({ ...at, name: await rows.createIndex({ n: 1 }) }),
    undoId: async () =>
      (await call('documents/insert', { ...at, documents: bson('{ _id: 2 }') })).undoId,
    /** Starts a script, which then waits at its write. */
    async waitingScript() {
      const text = commandScript({ insert: 'rows', documents: [{ _id: 2 }] });
      const asked = new Promise<string>((resolve) =>
        db.backend.listen('scripts/news', ({ question }) => question && resolve(question.id)),
      );
      scriptRun = call('scripts/run', { ...at, scriptId: database, text });
      return { ...at, questionId: await asked };
    },
    async stored() {
      const upload = new GridFSBucket(db.client.db(database)).openUploadStream('a', { id: 7 });
      await new Promise((done) => upload.end('text', done));
      return { ...at, bucket: 'fs', key: bson('{ _id: 7 }') };
    },
  };
}

type Fixture = Awaited<ReturnType<typeof prepare>>;
type Exercises = Partial<Record<RequestName, (fixture: Fixture) => unknown>>;

const nothing = () => undefined;
const onTarget = ({ at }: Fixture) => at;
const onQuery = ({ at, query, cursorId }: Fixture) => ({ ...at, query, cursorId, exact: true });
const onStages = ({ at, stages, cursorId }: Fixture) => ({ ...at, stages, cursorId });
const onCommand = ({ at, command }: Fixture) => ({ ...at, command, expected: 1, typed: 'rows' });
async function onKeys({ at, pick }: Fixture) {
  await pick('master.key', 'k'.repeat(96));
  return { keyVault: at, keyFile: await call('meanings/choose-key', undefined), values: [] };
}
const ssh = () => ({ address: 'gate.test:22', fingerprint: 'SHA256:none' });

const intoCopy = ({ at }: Fixture) => ({
  ...at,
  database: `${at.database}_copy`,
  from: { connectionId: db.connectionId, database: at.database },
  collections: ['rows'],
});
const onBackup = async ({ at, newFile }: Fixture) => ({
  ...at,
  collections: ['rows'],
  layout: 'archive',
  gzip: false,
  file: await newFile(),
});
const onSides = ({ at: { connectionId, database }, query }: Fixture) => ({
  left: { connectionId, database },
  right: { connectionId, database: `${database}_copy` },
  key: ['_id'],
  ignored: [],
  ...query,
});
async function onSync(fixture: Fixture) {
  const all = { all: true, except: [] };
  const chosen = [{ pair: 0, different: all, left: all, right: all, structure: true }];
  const { id: comparison } = await call('compare/run', onSides(fixture));
  return { connectionId: id, comparison, into: 'right', chosen };
}

/** Each is refused, and is then shown to change the server once the connection may write. */
const WRITES: Exercises = {
  'databases/drop': ({ at }) => ({ ...at, typed: at.database }),
  'collections/create': ({ at }) => ({ ...at, collection: 'new' }),
  'collections/rename': ({ at }) => ({ ...at, to: 'new' }),
  'collections/drop': ({ at }) => ({ ...at, typed: 'rows' }),
  'documents/save': ({ at, row }) => ({ ...at, original: row, edited: bson('{ _id: 1, n: 2 }') }),
  'documents/save-many': ({ at, row }) => ({
    ...at,
    originals: row,
    edited: bson('{ _id: 1, n: 2 }'),
  }),
  'documents/insert': ({ at }) => ({ ...at, documents: bson('{ _id: 2 }') }),
  'documents/delete': ({ at, row }) => ({ ...at, originals: row }),
  'writes/run': onCommand,
  'undo/run': async ({ at, undoId }) => ({ ...at, id: await undoId() }),
  'pipelines/write': ({ at }) => ({ ...at, stages: bson('{ $out: "new" }'), typedName: 'new' }),
  'views/create': (f) => ({ ...onStages(f), name: 'view' }),
  'views/change': async (f) => {
    await db.client.db(f.at.database).createCollection('view', { viewOn: 'rows', pipeline: [] });
    return { ...onStages(f), collection: 'view', viewOn: 'rows' };
  },
  'accounts/save': ({ at }) => ({
    ...at,
    kind: 'role',
    name: 'r',
    grants: { roles: [], privileges: [] },
  }),
  'accounts/drop': async ({ at }) => {
    await db.client.db(at.database).command({ createRole: 'r', roles: [], privileges: [] });
    return { ...at, kind: 'role', name: 'r', typed: 'r' };
  },
  'server/set-profiler': ({ at }) => ({ ...at, level: 0 }),
  'server/end-operation': ({ at }) => ({ ...at, key: { opid: 0, fingerprint: '' } }),
  'indexes/create': ({ at }) => ({ ...at, specification: bson('{ key: { n: 1 }, name: "n" }') }),
  'indexes/hide': async ({ index }) => ({ ...(await index()), hidden: true }),
  'indexes/drop': ({ index }) => index(),
  'validation/set': ({ at }) => ({
    ...at,
    validator: bson('{ n: 1 }'),
    level: 'strict',
    action: 'warn',
  }),
  'transfer/import': async ({ at, pick }) => ({
    ...at,
    file: await pick('a.json', '{"n":2}'),
    choices: {},
    options: DEFAULT_LOAD,
  }),
  'transfer/copy': ({ at, source }) => ({
    ...at,
    collection: 'new',
    source: { ...source, connectionId: db.connectionId },
    options: DEFAULT_LOAD,
  }),
  'gridfs/upload': async ({ at, pick }) => ({
    ...at,
    bucket: 'fs',
    file: await pick('a.txt', 'a'),
  }),
  'gridfs/delete': ({ stored }) => stored(),
  'restore/run': (f) => ({ ...intoCopy(f), mode: 'add', confirmedDeletes: 0 }),
  'sync/run': onSync,
  'scripts/allow': ({ waitingScript }) => waitingScript(),
};

/** Each works on a read-only connection, and leaves the server as it was. */
const OTHERS: Exercises = {
  'app/start': nothing,
  'app/close': nothing,
  'clipboard/read': () => undefined,
  'clipboard/write': () => ({ text: 'a' }),
  'log/record': () => ({ what: 'a', codes: [], places: [] }),
  'log/open': nothing,
  'csharp/project': nothing,
  'csharp/choose-project': nothing,
  'csharp/forget-project': nothing,
  'meanings/choose-key': nothing,
  'meanings/list': nothing,
  'meanings/set': ({ at }) => ({ target: at, path: 'n', meaning: { kind: 'ticks' } }),
  'meanings/decrypt': onKeys,
  'meanings/encrypt': onKeys,
  'settings/save': () => ({}),
  'workspace/save': () => ({}),
  'saved/list': nothing,
  'references/find': ({ at, row }) => ({ ...at, path: 'n', value: row }),
  'references/to': ({ at, row }) => ({ ...at, document: row }),
  'references/remember': ({ at }) => ({ target: at, path: 'n', to: { ...at, field: '_id' } }),
  'queries/list': onTarget,
  'queries/record': ({ at }) => ({ target: at, query: EMPTY_QUERY }),
  'queries/remove': () => ({ id: 'a' }),
  'drafts/list': nothing,
  'drafts/save': ({ at }) => ({ id: 'a', target: at, text: '{}', changedAt: 1 }),
  'drafts/remove': () => ({ id: 'a' }),
  'scripts/run': ({ at }) => ({ ...at, scriptId: 'a', text: commandScript({ find: 'rows' }) }),
  'scripts/reset': () => ({ scriptId: 'a' }),
  'scripts/open-file': async ({ pick }) => void (await pick('a.js', '1')),
  'scripts/save-file': async ({ newFile }) => ({ file: await newFile(), text: '1' }),
  'scripts/list': nothing,
  'scripts/save': ({ at }) => ({ ...at, id: 'a', text: '1', changedAt: 1 }),
  'scripts/remove': () => ({ id: 'a' }),
  'connections/test': () => ({ id, uri: db.server.uri }),
  'connections/save': () => ({ id, uri: db.server.uri, profile: { name: 'B', readOnly: true } }),
  'connections/duplicate': onTarget,
  'connections/remove': async () => ({
    connectionId: await db.backend.connect(db.server.uri, { readOnly: true }),
  }),
  'connections/open': onTarget,
  'connections/close': onTarget,
  'connections/has-keyring': nothing,
  'connections/browse': nothing,
  'connections/export': nothing,
  'connections/import': async ({ pick }) =>
    void (await pick('c.json', '{"kind":"docent-connections","formatVersion":1,"connections":[]}')),
  'logins/questions': nothing,
  'logins/answer': () => ({ id: 'withdrawn' }),
  'ssh-config/hosts': nothing,
  'ssh-config/route': () => ({ ssh: { host: 'h', port: 22, username: 'u', method: 'agent' } }),
  'host-keys/get': ssh,
  'host-keys/trust': ssh,
  'host-keys/forget': ssh,
  'databases/list': onTarget,
  'collections/list': onTarget,
  'collections/stats': onTarget,
  'collections/figures': ({ at }) => ({ ...at, names: ['rows'] }),
  'references/map': onTarget,
  'views/get': async ({ at }) => {
    await db.client.db(at.database).createCollection('view', { viewOn: 'rows', pipeline: [] });
    return { ...at, collection: 'view' };
  },
  'pictures/save': async ({ newFile }) => ({ file: await newFile(), svg: '<svg/>' }),
  'server/status': onTarget,
  'server/members': onTarget,
  'server/operations': onTarget,
  'server/profiler': onTarget,
  'server/slow-queries': ({ at }) => ({ ...at, source: 'profiler' }),
  'server/changes': onTarget,
  'accounts/databases': ({ at }) => at,
  'accounts/list': ({ at }) => ({ ...at, kind: 'role' }),
  'collections/is-encrypted': onTarget,
  'cursors/find': onQuery,
  'cursors/page': async (f) => ({
    ...(await call('cursors/find', onQuery(f))),
    cursorId: 'c',
    index: 0,
  }),
  'cursors/close': onQuery,
  'cursors/aggregate': onStages,
  'documents/count': onQuery,
  'documents/sample': ({ at }) => ({ ...at, size: 5 }),
  'documents/get': ({ at, row }) => ({ ...at, key: row }),
  'writes/preview': onCommand,
  'writes/plan': onCommand,
  'writes/count': onCommand,
  'writes/plan-selected': ({ at, row }) => ({ ...at, originals: row }),
  'writes/plan-insert': ({ at }) => ({ ...at, bytes: 1 }),
  'connections/limits': onTarget,
  'databases/plan-drop': onTarget,
  'collections/plan-drop': onTarget,
  'pipelines/plan-write': ({ at }) => ({ ...at, stages: bson('{ $merge: "new" }') }),
  'undo/plan': async ({ at, undoId }) => ({ ...at, id: await undoId() }),
  'undo/list': nothing,
  'undo/detail': async ({ undoId }) => ({ id: await undoId() }),
  'undo/keep': ({ at }) => ({ ...at, keepsUndo: true }),
  'undo/clear': onTarget,
  'pipelines/preview': onStages,
  'pipelines/list': onTarget,
  'pipelines/save': ({ at }) => ({ name: 'a', target: at, stages: [] }),
  'pipelines/remove': ({ at }) => ({ name: 'a', target: at }),
  'explain/find': onQuery,
  'explain/sorting-index': onQuery,
  'explain/pipeline': onStages,
  'indexes/list': onTarget,
  'validation/get': onTarget,
  'files/choose': async ({ pick }) => (await pick('a.txt', 'a')) && { for: 'upload' },
  'files/choose-new': () => ({ name: 'out' }),
  'files/reveal': async ({ source, newFile }) => {
    const file = await newFile();
    await call('transfer/export', { ...source, file, options: DEFAULT_EXPORT });
    return { file };
  },
  'files/read-script': async ({ pick }) => ({ file: await pick('a.js', '1'), encoding: 'utf-8' }),
  'transfer/sample': ({ source }) => source,
  'transfer/preview-export': ({ at, row }) => ({ ...at, documents: row, options: DEFAULT_EXPORT }),
  'transfer/effect': async ({ at, pick }) => ({
    ...at,
    from: { file: await pick('a.json', '{"_id":1,"n":"x"}'), choices: {} },
    options: { ...DEFAULT_LOAD, mode: 'merge' },
  }),
  'transfer/export': async ({ source, newFile }) => ({
    ...source,
    file: await newFile(),
    options: DEFAULT_EXPORT,
  }),
  'transfer/preview': async ({ pick }) => ({ file: await pick('a.json', '{}'), choices: {} }),
  'transfer/plan': ({ at }) => ({ ...at, bytes: 1 }),
  'transfer/save-report': async ({ at, pick, newFile }) => {
    const file = await pick('a.json', '{"_id":1}');
    const { reportId } = await call('transfer/import', {
      ...at,
      file,
      choices: {},
      options: DEFAULT_LOAD,
    });
    return { reportId, file: await newFile() };
  },
  'backup/run': onBackup,
  'backup/inspect': async (f) => {
    await call('backup/run', await onBackup(f));
    picked = join(folder, 'out');
    return { file: (await call('files/choose', { for: 'archive' }))[0].token };
  },
  'restore/plan': intoCopy,
  'compare/run': onSides,
  'compare/page': async (f) => ({ ...(await onSync(f)), pair: 0, kind: 'left', from: 0 }),
  'compare/close': onSync,
  'sync/plan': onSync,
  'gridfs/buckets': onTarget,
  'gridfs/list': async ({ stored }) => ({ ...(await stored()), search: '', skip: 0 }),
  'gridfs/read': async ({ stored }) => ({ ...(await stored()), length: 4 }),
  'gridfs/download': async ({ stored, newFile }) => ({
    ...(await stored()),
    file: await newFile(),
  }),
  // Last, since it goes on filling the private mongod.
  'sample/reset': nothing,
};

/** No host has shown a key in this test. */
const REFUSALS = { 'host-keys/trust': 'host-key-stale' };

/** The oplog has every change. A transaction that is rolled back is not there, but takes locks. */
async function traces() {
  const oplog = db.client.db('local').collection('oplog.rs');
  const changes = await oplog.countDocuments({ op: { $ne: 'n' }, ns: { $not: /^config\./ } });
  const { transactions } = await db.client.db('admin').command({ serverStatus: 1 });
  return { changes, transactions: transactions.totalStarted };
}

/** Gives the request's input, and the code that it fails with on the read-only connection. */
async function tryReadOnly(name: string, inputOf: (fixture: Fixture) => unknown) {
  await setReadOnly(false);
  const input = await inputOf(await prepare());
  await setReadOnly(true);
  const before = await traces();
  const code = await call(name, input).then(nothing, (error) => error.code);
  expect(await traces()).toEqual(before);
  return { input, code, before };
}

it('has every request of the contract in one of its two tables', () => {
  const names = (writes: boolean) =>
    Object.keys(contract).filter((name) => (contract[name].access === 'write') === writes);
  expect(Object.keys(WRITES).sort()).toEqual(names(true).sort());
  expect(Object.keys(OTHERS).sort()).toEqual(names(false).sort());
});

it.each(Object.entries(WRITES))('refuses %s', async (name, inputOf) => {
  const { input, code, before } = await tryReadOnly(name, inputOf);
  expect(code).toBe('read-only');
  await setReadOnly(false);
  await call(name, input);
  await scriptRun;
  // What the server is doing is not in the oplog. server-views.test.ts shows those writes at work.
  expect((await traces()).changes > before.changes).toBe(!name.startsWith('server/'));
});

it.each([
  '{ $out: "new" }',
  '{ $merge: { into: "new" } }',
  '{ $facet: { a: [{ $out: "new" }] } }',
  '{ $unionWith: { coll: "rows", pipeline: [{ $merge: "new" }] } }',
])('lets no read run the stage %s', async (stage) => {
  const withStage = (name: string) => async (fixture: Fixture) => {
    const stages = bson(stage);
    const source = { ...fixture.source, rows: { stages } };
    return OTHERS[name]({ ...fixture, stages, source });
  };
  for (const name of ['cursors/aggregate', 'transfer/sample', 'transfer/export']) {
    expect((await tryReadOnly(name, withStage(name))).code).toMatch(/pipeline-writes|server-error/);
  }
  // These two may leave the stage out instead.
  for (const name of ['pipelines/preview', 'explain/pipeline'])
    await tryReadOnly(name, withStage(name));
  // The destination may write, but the source's pipeline runs on the read-only connection.
  const copy = await tryReadOnly('transfer/copy', async ({ at }) => ({
    ...at,
    connectionId: db.connectionId,
    collection: (await db.client.db(at.database).createCollection('copy')).collectionName,
    source: { ...at, rows: { stages: bson(stage) } },
    options: DEFAULT_LOAD,
  }));
  expect(copy.code).not.toBe('bad-request');
});

it('lets a script send no command that is not known to be a read, and lets a dry run write nothing', async () => {
  const code = 'function () {}';
  const commands = [
    { insert: 'rows', documents: [{}] },
    { update: 'rows', updates: [{ q: {}, u: { $inc: { n: 1 } } }] },
    { delete: 'rows', deletes: [{ q: {}, limit: 0 }] },
    { findandmodify: 'rows', remove: true },
    { aggregate: 'rows', pipeline: [{ $out: 'new' }], cursor: {} },
    { aggregate: 'rows', pipeline: [{ $facet: { a: [{ $merge: 'new' }] } }], cursor: {} },
    { explain: { aggregate: 'rows', pipeline: [{ $out: 'new' }], cursor: {} } },
    { mapReduce: 'rows', map: code, reduce: code, out: 'new' },
    { mapreduce: 'rows', map: code, reduce: code, out: { inline: 1, replace: 'new' } },
    { createIndexes: 'rows', indexes: [{ key: { n: 1 }, name: 'n' }] },
    { dropDatabase: 1 },
    { createUser: 'u', pwd: 'p', roles: [] },
    { profile: 2 },
    { profile: -1, slowms: 1 },
    { aCommandOfTheFuture: 1 },
  ];
  const { at } = await prepare();
  await setReadOnly(true);
  const before = await traces();
  for (const command of commands) {
    const { failure } = await call('scripts/run', {
      ...at,
      scriptId: 'a',
      text: commandScript(command),
    });
    expect(failure?.code, JSON.stringify(command)).toBe('read-only');
  }
  const dry = await call('scripts/run', {
    ...at,
    scriptId: 'a',
    text: commandScript(...commands),
    isDry: true,
  });
  expect(dry.dryWrites).toHaveLength(commands.length);
  expect(await traces()).toEqual(before);
});

it.each(Object.entries(OTHERS))('answers %s without a write', async (name, inputOf) => {
  expect((await tryReadOnly(name, inputOf)).code).toBe(REFUSALS[name]);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { decodeStored, formatPath, splitDocuments } from '../../core/bson';
import { readChangeEvent } from '../../core/server/change-events';
import { printValue } from '../../core/syntax';
import { bson } from '../support/backend';
import { useDatabase } from '../support/database';
import { spelled } from './editing-support';

const db = useDatabase({ replicaSet: true, auth: true });
const call = (name, input = {}) =>
  db.backend.call(name, { connectionId: db.connectionId, ...input });
const admin = (command) => db.client.db('admin').command(command);
const uriFor = (user: string, password: string, database = 'admin') =>
  `mongodb://${user}:${password}@127.0.0.1:${db.server.port}/${database}?replicaSet=rs0`;

test("the status and the members agree with the server's own", async () => {
  await db.collectionOf([{}, {}, {}]);
  const [reading, own] = [await call('server/status'), await admin({ serverStatus: 1 })];
  expect(reading).toMatchObject({
    host: own.host,
    operations: { insert: own.opcounters.insert, delete: own.opcounters.delete },
  });
  expect(reading.residentBytes / 2 ** 20 / own.mem.resident).toBeCloseTo(1, 0);
  expect(await call('server/members')).toEqual([
    expect.objectContaining({
      name: `127.0.0.1:${db.server.port}`,
      state: 'PRIMARY',
      isHealthy: true,
      lagSeconds: 0,
    }),
  ]);
});

test('a running operation is listed, and only that very one is ended', async () => {
  const { collection } = await db.collectionOf([{}]);
  const running = collection
    .findOne({ $where: 'sleep(60000) || true' })
    .catch((error) => error.codeName);
  const find = async () =>
    (await call('server/operations')).operations.find(
      ({ plan, namespace }) => plan && namespace === collection.namespace,
    );
  await expect.poll(find).toMatchObject({
    kind: 'find',
    plan: 'COLLSCAN',
    isBackground: false,
    client: expect.stringMatching(/^second, root, /),
  });
  const { key, command } = await find();
  expect(command).toContain('sleep(60000)');
  expect(
    await call('server/end-operation', { key: { ...key, fingerprint: 'another server' } }),
  ).toBe(false);
  expect(await call('server/end-operation', { key })).toBe(true);
  expect(await running).toBe('Interrupted');
});

test('slow queries are grouped by shape and ranked by time, from the profiler and from the log', async () => {
  const rows = db.client.db('slow').collection('rows');
  await rows.insertMany(Array.from({ length: 300 }, (_, n) => ({ n })));
  expect(await call('server/set-profiler', { database: 'slow', level: 1, slowMillis: 0 })).toEqual({
    level: 1,
    slowMillis: 0,
  });
  await admin({ profile: 0, slowms: -1 });
  await rows.find({ n: { $in: [1] }, tag: null }).toArray();
  await rows.find({ tag: 'b', n: { $in: [2, 3] } }).toArray();
  await rows.find({ $where: 'sleep(30) || true' }).limit(4).toArray();
  await rows.aggregate([{ $match: { n: { $gte: 0 } } }, { $group: { _id: '$n' } }]).toArray();
  await rows.updateMany({ n: 5 }, { $set: { seen: true } });
  await call('server/set-profiler', { database: 'slow', level: 0, slowMillis: 100 });

  const profiled = await db.client
    .db('slow')
    .collection('system.profile')
    .find({ ns: 'slow.rows' })
    .toArray();
  for (const source of ['profiler', 'log']) {
    const groups = (await call('server/slow-queries', { database: 'slow', source })).filter(
      ({ operation }) => operation !== 'insert',
    );
    expect(
      groups.map(({ operation, shape, count }) => `${operation} ${shape} ${count}`).sort(),
    ).toEqual([
      'aggregate [{ $match: { n: { $gte: ? } } }, { $group: { _id: "$n" } }] 1',
      'find { filter: { $where: ? }, limit: ? } 1',
      'find { n: { $in: ? }, tag: ? } 2',
      'update { n: ? } 1',
    ]);
    expect(groups.map(({ totalMillis }) => totalMillis)).toEqual(
      groups.map(({ totalMillis }) => totalMillis).sort((a, b) => b - a),
    );
    expect(spelled(groups.find(({ operation }) => operation === 'update').query)).toBe(
      '{ filter: { n: 5 } }',
    );
    if (source === 'log') continue;
    expect(groups.reduce((sum, group) => sum + group.totalMillis, 0)).toBe(
      profiled.reduce((sum, entry) => sum + entry.millis, 0),
    );
    expect(groups.find(({ count }) => count === 2)).toMatchObject({
      examined: 600,
      returned: 1,
      plan: 'COLLSCAN',
      applications: ['second'],
    });
  }
});

describe('watching', () => {
  const describeChange = (bytes: Uint8Array) => {
    const { operation, id, differences } = readChangeEvent(decodeStored(bytes));
    const side = (value) => (value ? printValue(value, 'shell') : '');
    return [
      operation,
      side(id),
      ...differences.map(
        ({ path, before, after }) => `${formatPath(path)} ${side(before)}>${side(after)}`,
      ),
    ]
      .join(' ')
      .trim();
  };

  /** Reads on from where the last call ended, until `wanted` changes have come. */
  async function watch(place) {
    let { position } = await call('server/changes', place);
    return async (wanted: number) => {
      const seen = { changes: [], count: 0 };
      while (seen.count < wanted) {
        const batch = await call('server/changes', { ...place, position });
        position = batch.position;
        seen.changes.push(...splitDocuments(batch.events).map(describeChange));
        seen.count += batch.count;
      }
      return seen;
    };
  }

  test('gives differences, with old values where the server keeps them, also across a drop', async () => {
    const { collection, target } = await db.collectionOf('{ _id: 0 }');
    const next = await watch(target);
    await collection.insertOne({ _id: 1, n: 1, gone: 1 });
    await collection.updateOne({ _id: 1 }, { $set: { n: 2 }, $unset: { gone: 1 } });
    await db.client
      .db('test')
      .command({ collMod: target.collection, changeStreamPreAndPostImages: { enabled: true } });
    await collection.updateOne({ _id: 1 }, { $set: { n: 3 } });
    expect((await next(3)).changes).toEqual([
      'insert 1 n >1 gone >1',
      'update 1 n >2 gone >',
      'update 1 n 2>3',
    ]);
    await collection.drop();
    await collection.insertOne({ _id: 2 });
    expect((await next(3)).changes).toEqual(['drop', 'invalidate', 'insert 2']);
  });

  test('narrows a whole database by a filter, and keeps the deletes that it cannot judge', async () => {
    const [first, second] = ['a', 'b'].map((name) => db.client.db('watched').collection(name));
    const next = await watch({
      database: 'watched',
      filter: bson('{ $or: [{ n: { $gt: 5 } }, { tag: "x" }] }'),
    });
    await first.insertMany([
      { _id: 1, n: 1 },
      { _id: 2, n: 9 },
    ]);
    await second.insertOne({ _id: 3, tag: 'x' });
    await first.deleteOne({ _id: 1 });
    expect((await next(3)).changes).toEqual(['insert 2 n >9', 'insert 3 tag >"x"', 'delete 1']);
    await expect(
      call('server/changes', { database: 'watched', filter: bson('{ $where: "1" }') }),
    ).rejects.toThrow('$where cannot narrow changes.');
  });

  test('counts every change of a flood, passes on only the latest, and leaves no cursor', async () => {
    const { collection, target } = await db.collectionOf('{ _id: "first" }');
    const next = await watch(target);
    await collection.insertMany(Array.from({ length: 10_000 }, (_, _id) => ({ _id })));
    await collection.insertOne({ _id: 'large', text: 'x'.repeat(1_000_000) });
    const { changes, count } = await next(10_001);
    expect([count, ...changes.slice(-2)]).toEqual([10_001, 'insert 9999', 'insert "large"']);
    expect(changes.length).toBeLessThan(2000);
    expect((await admin({ serverStatus: 1 })).metrics.cursor.open.total).toBe(0);
  });
});

describe('users and roles', () => {
  const PASSWORD = 'a-rare-password-4711';
  const at = { database: 'shop' };
  const finding = { resource: { db: 'shop', collection: 'orders' }, actions: ['find'] };
  const asClerk = { roles: [{ role: 'clerk', db: 'shop' }], privileges: [] };
  const list = async (kind: string) =>
    (await call('accounts/list', { ...at, kind })).filter(({ isBuiltIn }) => !isBuiltIn);

  test('are created with their effective rights, and the password is kept nowhere', async () => {
    await call('accounts/save', {
      ...at,
      kind: 'role',
      name: 'clerk',
      grants: { roles: [], privileges: [finding] },
    });
    await call('accounts/save', {
      ...at,
      kind: 'user',
      name: 'ann',
      grants: asClerk,
      password: PASSWORD,
    });
    expect(await list('user')).toEqual([
      { name: 'ann', isBuiltIn: false, ...asClerk, effective: [finding] },
    ]);
    await (await MongoClient.connect(uriFor('ann', PASSWORD, 'shop'))).close();
    const refusal = await call('accounts/save', {
      ...at,
      kind: 'user',
      name: 'ann',
      grants: asClerk,
      password: PASSWORD,
    }).catch((error) => error);
    expect(refusal.message).toContain('already exists');
    const files = readdirSync(db.backend.directory, {
      recursive: true,
      withFileTypes: true,
    }).filter((entry) => entry.isFile());
    expect(
      JSON.stringify(refusal) +
        files.map((file) => readFileSync(join(file.parentPath, file.name), 'latin1')),
    ).not.toContain(PASSWORD);
  });

  test('are found in a database without collections, by those who may see them', async () => {
    const grants = { roles: [], privileges: [] };
    await call('accounts/save', { database: 'bare', kind: 'role', name: 'guest', grants });
    expect(await call('accounts/databases', {})).toEqual(['admin', 'bare', 'shop']);
    const connectionId = await db.backend.connect(uriFor('ann', PASSWORD, 'shop'));
    expect(await call('accounts/databases', { connectionId })).toEqual([]);
  });

  test.each([
    ['server/status', {}, 'serverStatus on the cluster'],
    ['server/members', {}, 'replSetGetStatus on the cluster'],
    ['server/slow-queries', { source: 'log' }, 'getLog on the cluster'],
    ['server/slow-queries', { source: 'profiler' }, 'find on shop.system.profile'],
    ['server/set-profiler', { level: 1 }, 'enableProfiler on shop'],
    ['server/changes', { collection: 'orders' }, 'changeStream on shop.orders'],
    ['accounts/list', { kind: 'user' }, 'viewUser on shop'],
    ['accounts/drop', { kind: 'user', name: 'ann', typed: 'ann' }, 'dropUser on shop'],
  ])('%s %j names the right that a user lacks', async (name, input, right) => {
    const connectionId = await db.backend.connect(uriFor('ann', PASSWORD, 'shop'));
    await expect(call(name, { ...at, ...input, connectionId })).rejects.toMatchObject({
      code: 'not-allowed',
      message: `This user lacks the right ${right}.`,
    });
  });

  test('a user with few rights still sees their own operations, and each figure fails alone', async () => {
    const connectionId = await db.backend.connect(uriFor('ann', PASSWORD, 'shop'));
    expect((await call('server/operations', { connectionId })).onlyOwn).toBe(true);
    const [figures] = await call('collections/figures', { ...at, connectionId, names: ['orders'] });
    expect(figures.error.message).toContain('collStats on shop.orders');
  });

  test('a new password keeps the mechanisms, and the order of roles is no change', async () => {
    const shop = db.client.db('shop');
    const mechanisms = ['SCRAM-SHA-256'];
    await shop.command({ createUser: 'bob', pwd: 'old', roles: ['read', 'clerk'], mechanisms });
    const { roles } = (await list('user')).find(({ name }) => name === 'bob');
    const before = { roles: roles.toReversed(), privileges: [] };
    const bob = { ...at, kind: 'user', name: 'bob' };
    await call('accounts/save', { ...bob, before, grants: asClerk, password: PASSWORD });
    const { users } = await shop.command({ usersInfo: 'bob' });
    await shop.command({ dropUser: 'bob' });
    expect(users).toMatchObject([{ mechanisms, roles: asClerk.roles }]);
  });

  test('the administrator of one database changes its accounts, and is told of a part that failed', async () => {
    const bare = db.client.db('bare');
    const role = (name: string, on = 'bare') => ({ role: name, db: on });
    await bare.command({ createUser: 'keeper', pwd: PASSWORD, roles: ['userAdmin'] });
    await bare.command({ createUser: 'cy', pwd: 'old', roles: ['read', role('read', 'shop')] });
    const connectionId = await db.backend.connect(uriFor('keeper', PASSWORD, 'bare'));
    const change = async (kind: string, name: string, grants: object, password?: string) => {
      const on = { connectionId, database: 'bare', kind };
      const read = async () => (await call('accounts/list', on)).find((one) => one.name === name);
      const { roles, privileges } = await read();
      const before = { roles, privileges };
      await call('accounts/save', {
        ...on,
        name,
        before,
        grants: { ...before, ...grants },
        password,
      });
      return read();
    };
    const roles = [role('readWrite'), role('read', 'shop')];
    expect(new Set((await change('user', 'cy', { roles }, 'new')).roles)).toEqual(new Set(roles));
    await (await MongoClient.connect(uriFor('cy', 'new', 'bare'))).close();
    for (const actions of [
      ['find', 'insert'],
      ['find', 'update'],
    ]) {
      const privileges = [{ resource: { db: 'bare', collection: 'a' }, actions }];
      expect(await change('role', 'guest', { privileges })).toMatchObject({ privileges });
    }
    await expect(change('user', 'cy', { roles: [role('readWrite')] })).rejects.toMatchObject({
      code: 'not-allowed',
    });
    await expect(change('user', 'cy', { roles: [role('dbAdmin')] })).rejects.toThrow(
      'Only part of the change was made.',
    );
  });

  test("a change never overwrites someone else's, and a drop needs the name", async () => {
    const change = { ...at, kind: 'user', name: 'ann', grants: { roles: [], privileges: [] } };
    await db.client.db('shop').command({ grantRolesToUser: 'ann', roles: ['read'] });
    await expect(call('accounts/save', { ...change, before: asClerk })).rejects.toMatchObject({
      code: 'changed-since',
    });
    const [{ roles }] = await list('user');
    await call('accounts/save', { ...change, before: { roles, privileges: [] } });
    expect((await list('user'))[0].effective).toEqual([]);
    await expect(call('accounts/drop', change)).rejects.toMatchObject({ code: 'not-confirmed' });
    await call('accounts/drop', { ...change, typed: 'ann' });
    expect(await list('user')).toEqual([]);
  });
});

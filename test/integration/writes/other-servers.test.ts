/** What differs on other servers, each imitated in front of a real mongod. */
import { BSON } from 'mongodb';
import { describe, expect, onTestFinished, test } from 'vitest';
import { concatDocuments } from '../../../core/bson';
import { bson } from '../../support/backend';
import { ATLAS_SHARED_TIER, IGNORES_TRANSACTIONS, router } from '../../support/imitations';
import { type RelayHooks, refusal, startWireRelay } from '../../support/wire-relay';
import { deletion, numbered, text, update, useWrites } from '../../support/writes';

const INCREMENT = update('{}', '{$inc: {n: 1}}');
const bench = useWrites({ replicaSet: true });
const call = (name, input) => bench.backend.call(name, input) as Promise<never>;

async function through(hooks: RelayHooks, { other }) {
  const relay = await startWireRelay(bench.server.port, hooks);
  const connectionId = await bench.backend.connect(relay.uri);
  onTestFinished(async () => {
    await call('connections/close', { connectionId });
    relay.stop();
  });
  return bench.on(other, connectionId);
}

test('a server that ignores transactions gets its preview on copies, and no write', async () => {
  const shop = await through(IGNORES_TRANSACTIONS, await bench.fill(numbered(3)));
  const before = await shop.bytes();
  expect(await shop.preview(INCREMENT)).toMatchObject({ how: 'copies' });
  expect(await shop.bytes()).toEqual(before);
  expect((await shop.plan(INCREMENT)).weaker).toContain('no transactions');
});

test('what a collection of the server itself allows is not taken for the whole connection', async () => {
  const shop = await through({}, await bench.fill(numbered(1)));
  const limitsOn = async (more = {}) =>
    (await call('connections/limits', { ...shop.target, ...more })).map(({ about }) => about);
  await limitsOn({ database: 'local', collection: 'oplog.rs' });
  expect(await limitsOn()).toEqual([]);
  const capped = await bench.fill(numbered(1), { capped: true, size: 4096 });
  expect((await capped.plan(INCREMENT)).weaker).toContain(
    'cannot use transactions on this collection',
  );
});

test('a direct connection to a secondary is previewed on copies (imitation)', async () => {
  const secondary: RelayHooks = {
    onCommand: ({ body }) => (body.txnNumber ? refusal(10107, 'not primary') : undefined),
  };
  const shop = await through(secondary, await bench.fill(numbered(1)));
  expect(await shop.preview(INCREMENT)).toMatchObject({ how: 'copies' });
});

describe('behind a router', () => {
  const ROUTER = router('zone', () => true);
  const TWINS = ['{ _id: 1, zone: "east", n: 1 }', '{ _id: 1, zone: "west", n: 2 }'];

  async function twins() {
    const name = `twins${new BSON.ObjectId()}`;
    const local = bench.client.db('local');
    await local.command({ create: name, autoIndexId: false });
    await local.command({
      insert: name,
      documents: TWINS.map((one) => BSON.deserialize(bson(one))),
    });
    const shop = await through(ROUTER, { other: local.collection(name) });
    return { ...shop, stored: async () => (await shop.stored()).sort() };
  }

  test.each([
    ['a delete of both', deletion('{}'), []],
    ['a delete of one', deletion('{n: 2}'), [TWINS[0]]],
    [
      'an update of both',
      INCREMENT,
      ['{ _id: 1, zone: "east", n: 2 }', '{ _id: 1, zone: "west", n: 3 }'],
    ],
    [
      'an update of the first',
      { ...INCREMENT, method: 'updateOne' as const },
      ['{ _id: 1, zone: "east", n: 2 }', TWINS[1]],
    ],
  ])(
    'two documents with one _id are told apart by %s, and by its undo',
    async (_, command, left) => {
      const shop = await twins();
      const { undoId, modified } = await shop.run(command);
      expect(await shop.stored()).toEqual(left);
      expect(await shop.undo(undoId)).toMatchObject({ restored: modified, leftCount: 0 });
      expect(await shop.stored()).toEqual(TWINS);
    },
  );

  test('and by a save, a delete of rows and a preview', async () => {
    const shop = await twins();
    const edited = '{ _id: 1, zone: "west", n: 5 }';
    await call('documents/save', {
      ...shop.target,
      original: bson(TWINS[1]),
      edited: bson(edited),
    });
    expect(await shop.stored()).toEqual([TWINS[0], edited]);
    expect((await shop.preview(INCREMENT)).changes).toHaveLength(2);
    const originals = concatDocuments([bson(TWINS[0]), bson(edited)]);
    const { undoId } = await call('documents/delete', { ...shop.target, originals });
    expect(await shop.undo(undoId)).toMatchObject({ restored: 2 });
    expect(await shop.stored()).toEqual([TWINS[0], edited]);
  });

  test('a projected row loads its own document, or says that it cannot tell', async () => {
    const { target } = await twins();
    const load = (row: string) => call('documents/get', { ...target, key: bson(row) });
    expect(text(await load('{ _id: 1, zone: "west" }'))).toBe(TWINS[1]);
    expect(text(await load('{ _id: 1, n: 2 }'))).toBe(TWINS[1]);
    await expect(load('{ _id: 1 }')).rejects.toMatchObject({ code: 'many-matches' });
  });

  test('an update by _id is routed, and an edit of the shard key is saved and undone', async () => {
    const original = '{ _id: 5, zone: "east", n: 1 }';
    const shop = await through(ROUTER, await bench.fill([original]));
    const byId = await shop.run(
      update('{_id: 5}', '{$set: {zone: "north"}}', { method: 'updateOne' }),
    );
    expect([byId.failure, await shop.stored()]).toEqual([
      undefined,
      ['{ _id: 5, zone: "north", n: 1 }'],
    ]);
    await shop.undo(byId.undoId);
    const edited = '{ _id: 5, zone: "west", n: 1 }';
    const { undoId } = await call('documents/save', {
      ...shop.target,
      original: bson(original),
      edited: bson(edited),
    });
    expect(await shop.stored()).toEqual([edited]);
    expect(await shop.undo(undoId)).toMatchObject({ restored: 1 });
    expect(await shop.stored()).toEqual([original]);
  });
});

describe("on Atlas's shared tier", () => {
  const nested = (depth: number, leaf: string) =>
    `${'{ k: '.repeat(depth)}${leaf}${' }'.repeat(depth)}`;

  test.each([1, 3, 5, 20, 40])(
    'a guard on a value %i levels deep stays under 50 levels, and sees a type change',
    async (depth) => {
      const [original, edited, theirs] = ['[{ b: [Long("1")] }]', '2', '[{ b: [1.0] }]'].map(
        (leaf) => `{ _id: 1, a: ${nested(depth, leaf)} }`,
      );
      const filled = await bench.fill([original]);
      let isOvertaken = true;
      const hooks: RelayHooks = {
        async onCommand(command) {
          if (command.name === 'delete' && isOvertaken) {
            await filled.other.replaceOne(
              {},
              BSON.deserialize(bson(theirs), { promoteValues: false }),
            );
          }
          return ATLAS_SHARED_TIER.onCommand(command);
        },
      };
      const { target, undo, stored } = await through(hooks, filled);
      const { undoId } = await call('documents/save', {
        ...target,
        original: bson(original),
        edited: bson(edited),
      });
      expect(await undo(undoId)).toMatchObject({ restored: 1 });
      expect(
        (await call('documents/delete', { ...target, originals: bson(original) })).outcomes,
      ).toEqual(['conflict']);
      isOvertaken = false;
      expect(
        (await call('documents/delete', { ...target, originals: bson(theirs) })).outcomes,
      ).toEqual(['deleted']);
      expect(await stored()).toEqual([]);
    },
  );

  test('a user who may not list collections can write and undo, and is told what is weaker', async () => {
    const mayNotList: RelayHooks = {
      onCommand: ({ name }) =>
        /^list(Collections|Indexes)$/.test(name)
          ? refusal(8000, `user is not allowed to do action [${name}] on [shop.]`)
          : undefined,
    };
    const shop = await through(mayNotList, await bench.fill(numbered(3)));
    expect((await shop.plan(INCREMENT)).weaker).toContain('UUID');
    expect(await shop.undo((await shop.run(INCREMENT)).undoId)).toMatchObject({ restored: 3 });
  });
});

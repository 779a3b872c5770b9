import { describe, expect, test } from 'vitest';
import { parseDocument } from '../../../core/syntax';
import { numbered, TOPOLOGIES, text, update, useWrites } from '../../support/writes';

const CASE_BLIND = { locale: 'en', strength: 2 };
const point = (x: number) => ({ type: 'Point', coordinates: [x, 0] });
const afters = ({ changes }: { changes: readonly { after?: Uint8Array }[] }) =>
  changes.map(({ after }) => text(after));

describe.each(TOPOLOGIES)('previews on %s', (_, options) => {
  const bench = useWrites(options);

  /** The preview changes nothing, and the real update then stores what it showed. */
  async function previewThenRun(
    shop: ReturnType<typeof bench.on>,
    command: ReturnType<typeof update>,
  ) {
    const before = await shop.bytes();
    const preview = await shop.preview(command);
    expect(preview.how).toBe(options.replicaSet ? 'transaction' : 'copies');
    expect(preview.version).toMatch(/^\d+\.\d+/);
    expect(await shop.bytes()).toEqual(before);
    const outcome = await shop.run(command);
    expect(outcome.failure).toBeUndefined();
    expect(outcome.matched + outcome.upserted).toBe(preview.changes.length);
    expect(await shop.stored()).toEqual(expect.arrayContaining(afters(preview)));
    await shop.undo(outcome.undoId);
    expect(await shop.bytes()).toEqual(before);
    return afters(preview);
  }

  test('shows the first 20 matches, in their order', async () => {
    const shop = await bench.fill(numbered(50));
    const shown = afters(await shop.preview(update('{n: {$gte: 5}}', '{$mul: {n: 1.0}}')));
    expect(shown).toEqual(numbered(20).map(({ n }) => `{ _id: ${n + 5}, n: ${n + 5}.0 }`));
  });

  test('finds the position of $, and runs pipelines', async () => {
    const shop = await bench.fill(['{_id: 1, a: [{k: 1}, {k: 2}]}', '{_id: 2, a: [{k: 2}]}']);
    expect(await previewThenRun(shop, update('{"a.k": 2}', '{$set: {"a.$.k": "x"}}'))).toEqual([
      '{ _id: 1, a: [{ k: 1 }, { k: "x" }] }',
      '{ _id: 2, a: [{ k: "x" }] }',
    ]);
    expect(await previewThenRun(shop, update('{_id: 1}', '[{$set: {a: {$size: "$a"}}}]'))).toEqual([
      '{ _id: 1, a: 2 }',
    ]);
  });

  test('takes text and geo filters', async () => {
    const shop = await bench.fill([
      { _id: 1, note: 'running shoes', at: point(5), flat: [5, 0] },
      { _id: 2, note: 'boots', at: point(0.001), flat: [0.5, 0] },
    ]);
    await shop.other.createIndexes([
      { key: { note: 'text' } },
      { key: { at: '2dsphere' } },
      { key: { flat: '2d' } },
    ]);
    for (const [filter, id] of [
      ['{$text: {$search: "run"}}', 1],
      [`{at: {$near: {$geometry: ${JSON.stringify(point(0))}, $maxDistance: 1000}}}`, 2],
      ['{flat: {$near: [0, 0], $maxDistance: 1}}', 2],
      ['{at: {$geoWithin: {$centerSphere: [[5, 0], 0.001]}}}', 1],
    ] as const) {
      const command = update(filter, '[{$project: {hit: "yes"}}]');
      expect(await previewThenRun(shop, command)).toEqual([`{ _id: ${id}, hit: "yes" }`]);
    }
  });

  test("follows the collection's collation, and the command's", async () => {
    const pull = (more = {}) => update('{name: "ADA"}', '{$pull: {tags: "X"}}', more);
    const documents = ['{_id: 1, name: "ada", tags: ["x", "y"]}'];
    const pulled = ['{ _id: 1, name: "ada", tags: ["y"] }'];
    expect(
      await previewThenRun(await bench.fill(documents, { collation: CASE_BLIND }), pull()),
    ).toEqual(pulled);
    const collation = parseDocument(JSON.stringify(CASE_BLIND));
    expect(await previewThenRun(await bench.fill(documents), pull({ collation }))).toEqual(pulled);
  });

  test('shows the errors of the validator, a unique index and the update itself', async () => {
    const shop = await bench.fill(numbered(3), { validator: { n: { $gte: 1 } } });
    await shop.other.createIndex({ n: 1 }, { unique: true });
    const before = await shop.bytes();
    const errorOf = (filter: string, change: string) =>
      shop.preview(update(filter, change)).catch((e) => e);
    expect(await errorOf('{n: 2}', '{$set: {n: -1}}')).toMatchObject({ code: 'validation-failed' });
    expect(await errorOf('{}', '{$set: {n: 7}}')).toMatchObject({
      code: 'duplicate-key',
      message: expect.stringContaining(shop.other.namespace),
    });
    expect(await errorOf('{n: 99}', '{$set: {a: 1}, $unset: {a: 1}}')).toMatchObject({
      serverCode: 40,
    });
    expect(await errorOf('{n: 1}', '{n: 5}')).toMatchObject({ code: 'bad-update' });
    // The stored document breaks the rule, and the update repairs it.
    expect(afters(await shop.preview(update('{n: 0}', '{$set: {n: 9}}')))).toEqual([
      '{ _id: 0, n: 9 }',
    ]);
    expect(await shop.bytes()).toEqual(before);
  });

  test('shows what an upsert creates, and no upsert when something matches', async () => {
    const shop = await bench.fill(numbered(1));
    const upsert = (id: number) =>
      update(
        `{_id: ${id}, n: {$lt: 5}, $and: [{"a.b": null}]}`,
        '{$inc: {n: 2}, $setOnInsert: {z: 1}}',
        { upsert: true },
      );
    expect(await previewThenRun(shop, upsert(7))).toEqual([
      '{ _id: 7, a: { b: null }, n: 2, z: 1 }',
    ]);
    expect(await previewThenRun(shop, upsert(0))).toEqual(['{ _id: 0, n: 2 }']);
  });

  test('takes the one match that the sort puts first', async () => {
    const shop = await bench.fill(numbered(5));
    const command = update('{}', '{$inc: {n: 10}}', {
      method: 'findOneAndUpdate',
      sort: parseDocument('{n: -1}'),
    });
    expect(await previewThenRun(shop, command)).toEqual(['{ _id: 4, n: 14 }']);
  });

  test('does not create a collection that is not there', async () => {
    const shop = bench.on(bench.client.db('shop').collection('absent'));
    const command = update('{_id: 1}', '{$set: {a: 1}}', { upsert: true });
    expect(afters(await shop.preview(command))).toEqual(['{ _id: 1, a: 1 }']);
    expect(await bench.client.db('shop').listCollections({ name: 'absent' }).toArray()).toEqual([]);
    expect(await shop.run(command)).toMatchObject({ matched: 0, modified: 0, upserted: 1 });
  });

  test.each([{ production: true }, { readOnly: true }])(
    'sends only reads with %o',
    async (profile) => {
      const { other } = await bench.fill(numbered(2));
      const uri = new URL(bench.server.uri);
      uri.searchParams.set('appName', 'tested');
      const shop = bench.on(other, await bench.backend.connect(uri.href, profile));
      const failCommands = ['update', 'insert', 'findAndModify', 'create', 'createIndexes'];
      await bench.fail('alwaysOn', { failCommands, errorCode: 8 });
      const preview = await shop
        .preview(update('{n: 1}', '{$inc: {n: 1}}'))
        .finally(() => bench.fail('off'));
      expect([preview.how, ...afters(preview)]).toEqual(['copies', '{ _id: 1, n: 2 }']);
    },
  );
});

describe('a user who may only read', () => {
  const bench = useWrites({ replicaSet: true, auth: true });

  test('gets a preview, and a refusal that names the right for the write', async () => {
    const { other } = await bench.fill(numbered(2));
    await bench.client.db('shop').command({ createUser: 'reader', pwd: 'reads', roles: ['read'] });
    const uri = `mongodb://reader:reads@127.0.0.1:${bench.server.port}/shop?replicaSet=rs0`;
    const shop = bench.on(other, await bench.backend.connect(uri));
    const command = update('{n: 1}', '{$inc: {n: 1}}');
    const preview = await shop.preview(command);
    expect([preview.how, ...afters(preview)]).toEqual(['copies', '{ _id: 1, n: 2 }']);
    const outcome = await shop.run(command);
    expect(outcome).toMatchObject({ modified: 0, failure: { code: 'not-allowed' } });
    expect(await bench.entries()).toEqual([]);
  });
});

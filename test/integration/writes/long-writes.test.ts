/** The short cuts that writes of many documents take, each held to the bare command and to its undo. */
import fc from 'fast-check';
import { BSON, type Document } from 'mongodb';
import { afterEach, expect, test } from 'vitest';
import { type BsonArray, concatDocuments, doc, encode } from '../../../core/bson';
import { parseDocument, parseValue } from '../../../core/syntax';
import { encodeCommand, type WriteCommand } from '../../../core/writes';
import { toDriver } from '../../../electron/connections/driver-values';
import { anyValue, seeded } from '../../support/arbitraries';
import { bson } from '../../support/backend';
import { insertRaw, sendRaw } from '../../support/insert-raw';
import { runCommands, startSandbox } from '../../support/scripts';
import { deletion, numbered, update, useWrites } from '../../support/writes';

const bench = useWrites({}, { startSandbox });
afterEach(() => bench.fail('off'));

const INCREMENT = update('{}', '{$inc: {n: 1}}');
const EMPTY_TIME = new BSON.Timestamp({ t: 0, i: 0 });
const CASE_BLIND = parseDocument('{locale: "en", strength: 2}');

/** What the server has done so far, over all collections. */
async function serverWork() {
  const { metrics, opcounters } = await bench.client.db('admin').command({ serverStatus: 1 });
  const { scanned, scannedObjects } = metrics.queryExecutor;
  return {
    examined: Math.max(scanned, scannedObjects),
    statements: opcounters.update,
    deletes: opcounters.delete,
    sent: metrics.document.returned,
  };
}

async function measured<Result>(work: () => Promise<Result>) {
  const before = await serverWork();
  const result = await work();
  const after = await serverWork();
  const done = Object.entries(after).map(([name, count]) => [name, count - before[name]]);
  return { result, ...(Object.fromEntries(done) as typeof after) };
}

/** Runs the command through Docent and bare on a twin, and then the undo. */
async function compareWithBare(documents: Document[], command: WriteCommand, creation?: Document) {
  const [shop, twin] = [
    await bench.fill(documents, creation),
    await bench.fill(documents, creation),
  ];
  const before = await shop.bytes();
  const statement = {
    q: toDriver(command.filter),
    collation: command.collation && toDriver(command.collation),
  };
  const name = twin.target.collection;
  const { writeErrors } = await twin.other.db.command(
    command.method === 'deleteMany'
      ? { delete: name, deletes: [{ ...statement, limit: 0 }] }
      : { update: name, updates: [{ ...statement, u: toDriver(command.update), multi: true }] },
    { ignoreUndefined: true },
  );
  const write = await measured(() => shop.run(command));
  expect(write.result.failure === undefined).toBe(writeErrors === undefined);
  expect((await shop.bytes()).join() === (await twin.bytes()).join()).toBe(true);
  const undo = await measured(() => shop.undo(write.result.undoId));
  expect(undo.result).toMatchObject({ restored: write.result.modified, leftCount: 0 });
  expect((await shop.bytes()).join() === before.join()).toBe(true);
  return { write, undo };
}

test('the batch that was recorded ahead is not sent after a rejection', async () => {
  const documents = numbered(8100).with(4321, { _id: 4321, n: 'text' } as never);
  const { write } = await compareWithBare(documents, INCREMENT);
  expect(write.result).toMatchObject({
    modified: 4321,
    failure: { hint: expect.stringContaining('4321') },
  });
});

test('an update that moves documents ahead of its scan writes each once', async () => {
  const shop = await bench.fill(numbered(6500));
  await shop.other.createIndex({ n: 1 });
  const outcome = await shop.run(update('{n: {$gte: 0}}', '{$inc: {n: 1500}}'));
  expect(outcome).toMatchObject({ matched: 6500, modified: 6500 });
  const moved = { $expr: { $eq: ['$n', { $add: ['$_id', 1500] }] } };
  expect(await shop.other.countDocuments(moved)).toBe(6500);
});

test('a clustered collection is not read whole for each batch', async () => {
  const clustered = { clusteredIndex: { key: { _id: 1 }, unique: true } };
  const { write, undo } = await compareWithBare(numbered(8000), INCREMENT, clustered);
  expect(Math.max(write.examined, undo.examined)).toBeLessThan(8000 * 5);
});

test('ids that are text keep their index and their case under a collation', async () => {
  const odd = ['', '.', 'a|b', 'a\\E', 'x\n', 'x', '(', 'é', 'É', 'e', 'nul\0', '😀', '[a]', ' '];
  const ids = [...odd, 7, { k: 'a' }, { k: 'A' }].concat(
    Array.from({ length: 300 }, (_, at) => `${at % 2 ? 'K' : 'k'}${(at >> 1) * 7919}`),
  );
  const tags = ['a', 'A', 'b'];
  const documents = ids.map((_id, at) => ({ _id, tag: tags[at % 3], n: at }));
  const collation = CASE_BLIND;
  await compareWithBare(documents, { ...update('{tag: "a"}', '{$inc: {n: 1}}'), collation });
  await compareWithBare(documents, { ...deletion('{tag: "a"}'), collation });
  await compareWithBare(documents, { ...INCREMENT, collation });
  const plain = documents.slice(odd.length + 3);
  const { write } = await compareWithBare(plain, {
    ...update('{tag: "A"}', '{$inc: {n: 1}}'),
    collation,
  });
  expect(write.examined).toBeLessThan(plain.length * 10);
});

test('an undo joins what one update can take back, and keeps every type', async () => {
  const values = [
    (at: number) => new BSON.Int32(at),
    (at: number) => BSON.Long.fromBigInt(2n ** 60n + BigInt(at)),
    () => new BSON.Int32(2 ** 31 - 1),
    () => new BSON.Double(1.5),
    () => BSON.Decimal128.fromString('1.10'),
  ];
  const documents = numbered(600).map(({ _id }) =>
    _id % 6 < 5 ? { _id, n: values[_id % 6](_id), z: 1 } : { _id, z: 1 },
  );
  const { undo } = await compareWithBare(documents, INCREMENT);
  expect(undo.statements).toBe(6);
  await compareWithBare(documents, update('{}', '{$set: {n: -2147483648}}'));
  await compareWithBare(documents, update('{}', '{$unset: {z: 1}}'));
});

test('a joined undo leaves the document that someone changes just before it', async () => {
  const shop = await bench.fill(numbered(300));
  await shop.other.createIndex({ n: 1 }, { unique: true });
  const { undoId } = await shop.run(update('{}', '{$inc: {n: -1}}'));
  const held = await bench.hold({ times: 1 }, 'update', 400);
  const undoing = shop.undo(undoId);
  await held.reached();
  await shop.other.updateOne({ _id: 7 as never }, { $set: { n: 9000 } });
  expect(await undoing).toMatchObject({ restored: 299, left: [{ reason: 'changed' }] });
  const different = { $expr: { $ne: ['$n', '$_id'] } };
  expect(await shop.other.find(different).toArray()).toEqual([{ _id: 7, n: 9000 }]);
});

test('a joined undo of inserts keeps the document that someone changes just before it', async () => {
  const shop = await bench.fill([]);
  const documents = concatDocuments(numbered(300, { tag: 'a' }).map((one) => BSON.serialize(one)));
  const { undoId } = await bench.backend.call('documents/insert', { ...shop.target, documents });
  const held = await bench.hold({ times: 1 }, 'delete', 400);
  const undoing = measured(() => shop.undo(undoId));
  await held.reached();
  await shop.other.updateOne({ _id: 7 as never }, { $set: { tag: 'A' } });
  const { result, deletes } = await undoing;
  expect(result).toMatchObject({ deleted: 299, left: [{ reason: 'changed' }] });
  // Three joined statements of 100 documents, and one for the document that was changed.
  expect([await shop.stored(), deletes]).toEqual([['{ _id: 7, n: 7, tag: "A" }'], 4]);
});

test.each([300, 20])(
  'an undo of %i inserts neither counts nor lists what someone deletes just before it',
  async (count) => {
    const shop = await bench.fill([]);
    const documents = concatDocuments(numbered(count).map((one) => BSON.serialize(one)));
    const { undoId } = await bench.backend.call('documents/insert', { ...shop.target, documents });
    const held = await bench.hold({ times: 1 }, 'delete', 400);
    const undoing = shop.undo(undoId);
    await held.reached();
    await shop.other.deleteMany({ n: { $in: [7, 8] } });
    expect(await undoing).toMatchObject({ deleted: count - 2, leftCount: 0 });
    expect(await shop.stored()).toEqual([]);
  },
);

test('a plan has the server add up many matches, and still finds one that undo cannot restore', async () => {
  const shop = await bench.fill(numbered(5000));
  const command = deletion('{n: {$gte: 0}}');
  const plan = await measured(() => shop.plan(command));
  expect(plan.result).toMatchObject({ matched: 5000, noUndo: undefined, partialUndo: undefined });
  expect(plan.sent).toBeLessThan(1500);
  expect(
    await bench.backend.call('writes/count', { ...shop.target, command: encodeCommand(command) }),
  ).toEqual({
    matched: 5000,
    sample: plan.result.sample,
  });
  expect((await shop.plan(deletion('{$where: "this.n >= 3800"}'))).matched).toBe(1200);
  await insertRaw(shop.other, bson('{_id: -1, n: 1, a: 1, a: 2, t: 1}'));
  await shop.other.updateOne(
    { _id: -1 as never },
    { $set: { t: new BSON.Timestamp({ t: 0, i: 0 }) } },
  );
  expect(await shop.plan(command)).toMatchObject({
    matched: 5001,
    partialUndo: expect.stringContaining('1 of these'),
  });
});

test('ids that a collation makes equal are each written once, however far apart in a batch', async () => {
  const texts = Array.from({ length: 40 }, (_, at) => `k${at}`);
  for (const [first, last] of [
    [{ k: 'a' }, { k: 'A' }],
    ['a\0', 'A\0'],
    ['a'.repeat(1001), 'A'.repeat(1001)],
  ]) {
    const documents = [first, ...texts, last].map((_id) => ({ _id, tag: 'a', n: 0 }));
    const command = { ...update('{tag: "A"}', '{$inc: {n: 1}}'), collation: CASE_BLIND };
    const { write } = await compareWithBare(documents, command);
    expect(write.result).toMatchObject({ matched: 42, modified: 42 });
  }
});

test('a joined undo counts a restored document whose other field someone changes', async () => {
  const shop = await bench.fill(numbered(300));
  const { undoId } = await shop.run(INCREMENT);
  const held = await bench.hold({ times: 1 }, 'update', 400);
  const undoing = shop.undo(undoId);
  await held.reached();
  await shop.other.updateOne({ _id: 7 as never }, { $set: { n: 9000 } });
  await shop.other.updateOne({ _id: 8 as never }, { $set: { theirs: true } });
  expect(await undoing).toMatchObject({ restored: 299, leftCount: 1 });
  expect(await shop.other.findOne({ _id: 8 as never })).toEqual({ _id: 8, n: 8, theirs: true });
});

test('an undo gives a field back whose name is not valid UTF-8', async () => {
  const shop = await bench.fill([]);
  const document = Buffer.from(BSON.serialize({ _id: 1, n: 1, oddName: 'kept' }));
  document[document.indexOf('Name')] = 0xff;
  await insertRaw(shop.other, document);
  const { undoId, modified } = await shop.run(update('{}', '[{$project: {n: 1}}]'));
  expect(modified).toBe(1);
  expect(await shop.undo(undoId)).toMatchObject({ restored: 1 });
  expect(await shop.bytes()).toEqual([document.toString('hex')]);
});

test('an undo gives many documents a value of their own back with few statements', async () => {
  const documents = numbered(1000).map(({ _id }) => ({ _id, at: new Date(_id), z: `z${_id}` }));
  for (const change of ['{$set: {at: null, added: 1}}', '{$unset: {z: 1}}']) {
    const { undo } = await compareWithBare(documents, update('{}', change));
    expect(undo.statements).toBe(10);
  }
});

test('those values come back to the byte, whatever they and the other fields hold', async () => {
  const shop = await bench.fill([]);
  const values = fc.sample(fc.tuple(anyValue, anyValue), seeded(3000));
  const documents = values.map(([v, other], _id) => encode(doc({ _id, v, other, t: 0 })));
  const misnumbered = Buffer.from(BSON.serialize({ _id: -1, v: [1, 2], other: [3, 4] }));
  misnumbered.write('7', misnumbered.indexOf('\x101\0') + 1);
  const beside = Buffer.from(BSON.serialize({ _id: -2, v: 'plain', other: [3, 4] }));
  beside.write('7', beside.indexOf('\x101\0') + 1);
  await sendRaw(shop.other, 'insert', [misnumbered, beside, ...documents]);
  await shop.other.updateMany({ _id: { $mod: [3, 0] } as never }, { $set: { t: EMPTY_TIME } });
  const before = await shop.bytes();
  const { undoId, modified } = await shop.run(update('{}', '{$set: {v: "same"}}'));
  const { result, statements } = await measured(() => shop.undo(undoId));
  const listed = new Set(result.left.map(({ key }) => BSON.deserialize(key)._id));
  const after = await shop.bytes();
  expect(before.filter((hex, at) => hex !== after[at] && !listed.has(at - 2))).toEqual([]);
  expect(result.restored).toBeGreaterThan(modified * 0.98);
  expect(statements).toBeLessThan(modified / 3);
});

test('documents whose ids are nearly equal each get their own value back', async () => {
  const pointer = (last: string) => `DBPointer("a\\u0000${last}", ObjectId("${'1'.repeat(24)}"))`;
  const ids = parseValue(`[${pointer('x')}, ${pointer('y')}, 0.1, Decimal128("0.1"),
    Decimal128("0.1000000000000000055511151231257827"), Decimal128("0.1000000000000000055511151231257828"),
    Long("9007199254740993"), Double(9007199254740992), Decimal128("9007199254740992.5"), NaN,
    Decimal128("1e400"), Decimal128("1e401"), Infinity, Decimal128("1e-400"), "a\\u0000x", "a\\u0000y",
    BSONSymbol("b\\u0000x"), BSONSymbol("b\\u0000y"), Code("a\\u0000x"), Code("a\\u0000y"),
    Code("a\\u0000x", {}), Code("a\\u0000y", {}), Code("f", {a: 1}), Code("f", {b: 1}),
    BinData(0, "YQ=="), BinData(128, "YQ=="), new Date(5), Timestamp(0, 5), null]`) as BsonArray;
  const shop = await bench.fill(numbered(200).map(({ _id }) => ({ _id, v: `v${_id}` })));
  const documents = ids.items.map((_id, at) => encode(doc({ _id, v: `own ${at}` })));
  await sendRaw(shop.other, 'insert', documents);
  const before = await shop.stored();
  expect(before.length).toBeGreaterThan(220);
  const { undoId } = await shop.run(update('{}', '{$set: {v: "same"}}'));
  expect(await shop.undo(undoId)).toMatchObject({ restored: before.length });
  expect(await shop.stored()).toEqual(before);
});

test('a long update and its undo end although a late _id is a DBPointer with a zero', async () => {
  const shop = await bench.fill(numbered(6100));
  const odd = parseDocument(`{_id: DBPointer("a\\u0000x", ObjectId("${'1'.repeat(24)}")), n: 0}`);
  await insertRaw(shop.other, encode(odd));
  const before = await shop.bytes();
  const { undoId, modified } = await shop.run(INCREMENT);
  expect([modified, await shop.undo(undoId)]).toMatchObject([6101, { restored: 6101 }]);
  expect((await shop.bytes()).join() === before.join()).toBe(true);
});

test('ascending ids that are taken already are not undone after a lost reply', async () => {
  const shop = await bench.fill([{ _id: 250, n: 250 }]);
  const documents = concatDocuments(numbered(900).map((one) => BSON.serialize(one)));
  await bench.fail({ times: 1 }, { failCommands: ['insert'], closeConnection: true });
  const { undoId } = await bench.backend.call('documents/insert', { ...shop.target, documents });
  expect(await shop.undo(undoId)).toMatchObject({ deleted: 250 });
  expect(await shop.stored()).toEqual(['{ _id: 250, n: 250 }']);
});

test('an undo and a script that outlast a dropped connection say so', async () => {
  const dropped = { code: 'connection-dropped' };
  const dropOnce = (command: string) =>
    bench.fail({ times: 1 }, { failCommands: [command], closeConnection: true });
  const shop = await bench.fill(numbered(2));
  const { collection, ...input } = shop.target;
  await dropOnce('delete');
  const outcome = await runCommands(bench.backend, input, [
    { insert: collection, documents: [{ _id: 'new' }] },
    { delete: collection, deletes: [{ q: { _id: 1 }, limit: 1 }] },
  ]);
  expect(outcome).toMatchObject({ writes: 2, warning: dropped });
  // Nothing had been confirmed yet, so no crash can have lost anything.
  await dropOnce('insert');
  const documents = BSON.serialize({ _id: 'alone' });
  const { warning } = await bench.backend.call('documents/insert', { ...shop.target, documents });
  expect(warning).toBeUndefined();
  const second = await runCommands(bench.backend, input, [
    { insert: collection, documents: [{ _id: 'newer' }] },
    { create: `${collection}_more` },
    { delete: collection, deletes: [{ q: { _id: 0 }, limit: 1 }] },
  ]);
  await dropOnce('delete');
  expect(await shop.undo(second.undoId)).toMatchObject({ restored: 2, warning: dropped });
});

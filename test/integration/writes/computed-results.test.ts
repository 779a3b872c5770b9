/** A long update computes its results instead of reading them back. They are held to the server's. */
import fc from 'fast-check';
import { BSON } from 'mongodb';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { type BsonValue, bsonDocument, bsonInt32, doc, encode } from '../../../core/bson';
import { parseValue } from '../../../core/syntax';
import { resultComputer } from '../../../electron/writes/bulk/compute-result';
import { StoredDocuments } from '../../../electron/writes/engine/identity';
import { anyValue, seeded } from '../../support/arbitraries';
import { sendRaw } from '../../support/insert-raw';
import { bytesIn, numbered, TOPOLOGIES, update, useWrites } from '../../support/writes';

const NAMES = ['a', 'b', 'B', 'ab', 'a b', '_a', 'z'];
const EDGES = `0, 1, -1, 2147483647, -2147483648, Long("0"), Long("5"), Long("9223372036854775807"),
  Long("-9223372036854775808"), Double(0), -0.0, 0.1, -0.1, 1e308, 5e-324, NaN, Infinity, -Infinity,
  Decimal128("1.10")`;

const name = fc.constantFrom(...NAMES);
const number = fc.constantFrom(...(parseValue(`[${EDGES}]`) as { items: BsonValue[] }).items);
const fields = (value: fc.Arbitrary<BsonValue>) =>
  fc.array(fc.tuple(name, value), { maxLength: 4 }).map((list) => bsonDocument(list));
const stored = fields(fc.oneof(number, number, anyValue, fields(fc.oneof(number, anyValue))));
const path = fc.oneof(
  { arbitrary: name, weight: 3 },
  fc.tuple(name, name).map((names) => names.join('.')),
);
const edit = fc.oneof(
  fc.tuple(fc.constant('$inc'), path, number),
  fc.tuple(fc.constant('$set'), path, fc.oneof(number, anyValue)),
  fc.tuple(fc.constant('$unset'), path, fc.constant(bsonInt32(1))),
);
const change = fc
  .array(edit, { minLength: 1, maxLength: 3 })
  .map((edits) =>
    bsonDocument(
      [...new Set(edits.map(([operator]) => operator))].map((operator) => [
        operator,
        bsonDocument(
          edits.filter((one) => one[0] === operator).map(([, to, value]) => [to, value]),
        ),
      ]),
    ),
  );

const COUNT = 6500;
const INCREMENT = update('{}', '{$inc: {n: 1}, $set: {z: 1, a: {b: 2}}, $unset: {gone: 1}}');

describe('without transactions', () => {
  const bench = useWrites();
  afterEach(() => bench.fail('off'));

  test('a computed result is what the server stores', async () => {
    const { other } = await bench.fill([]);
    const cases = fc.sample(fc.tuple(stored, change), seeded(8000));
    const documents = cases.map(([{ fields }], _id) =>
      encode({ type: 'document', fields: [...doc({ _id }).fields, ...fields] }),
    );
    await sendRaw(other, 'insert', documents);
    const before = await bytesIn(other);
    const statements = cases.map(([, u], _id) => encode(doc({ q: doc({ _id }), u })));
    const { writeErrors } = await sendRaw(other, 'update', statements);
    const rejected = new Set(writeErrors.map(({ index }) => index));
    const after = await bytesIn(other);
    expect(before).toHaveLength(cases.length);
    const computed = cases.flatMap(([, u], at) => {
      const result = resultComputer({ ...INCREMENT, update: u })?.result(
        Buffer.from(before[at], 'hex'),
      );
      return result && !rejected.has(at) ? { at, hex: Buffer.from(result).toString('hex') } : [];
    });
    expect(computed.length).toBeGreaterThan(cases.length / 4);
    expect(computed.filter(({ at, hex }) => hex !== after[at])).toEqual([]);
  });

  test('what another client adds to the same field just before a computed batch outlasts the undo', async () => {
    const shop = await bench.fill(numbered(COUNT));
    const held = await bench.hold({ skip: 3 }, 'update', 300);
    const running = shop.run(INCREMENT);
    await held.reached();
    await shop.other.updateOne({ _id: 6400 as never }, { $inc: { n: 100 } });
    const { undoId } = await running;
    await bench.fail('off');
    expect(await shop.undo(undoId)).toMatchObject({ restored: COUNT - 1, leftCount: 1 });
    expect(await shop.other.findOne({ _id: 6400 as never })).toMatchObject({ n: 6501 });
  });
});

describe.each(TOPOLOGIES)('on %s', (_name, topology) => {
  const bench = useWrites(topology);

  test('only the first batches are read back, and the undo restores the bytes', async () => {
    const shop = await bench.fill(numbered(COUNT, { gone: true }));
    const before = await shop.bytes();
    const reading = vi.spyOn(StoredDocuments, 'read');
    const { modified, undoId } = await shop.run(INCREMENT);
    const readBack = reading.mock.calls.flatMap(([, documents]) => documents).length;
    reading.mockRestore();
    expect(readBack).toBeGreaterThan(0);
    expect(readBack).toBeLessThanOrEqual(4000);
    expect([modified, await shop.undo(undoId)]).toMatchObject([COUNT, { restored: COUNT }]);
    expect((await shop.bytes()).join() === before.join()).toBe(true);
  });

  test('a late document that only the server can compute is undone too', async () => {
    const odd = [2 ** 31 - 1, BSON.Decimal128.fromString('1.10'), new BSON.Double(Number.NaN)];
    const documents = numbered(COUNT).map(({ _id, n }) => ({ _id, n: odd[_id - 6400] ?? n }));
    const shop = await bench.fill(documents);
    const before = await shop.bytes();
    const { undoId } = await shop.run(INCREMENT);
    expect(await shop.undo(undoId)).toMatchObject({ restored: COUNT, leftCount: 0 });
    expect((await shop.bytes()).join() === before.join()).toBe(true);
  });

  test('an undo leaves what was changed or deleted since, and passes what is back already', async () => {
    const shop = await bench.fill(numbered(2500));
    const { undoId } = await shop.run(update('{}', '{$inc: {n: 1}}'));
    await shop.other.updateOne({ _id: 5 as never }, { $set: { theirs: true } });
    await shop.other.deleteOne({ _id: 1200 as never });
    await shop.other.updateOne({ _id: 2400 as never }, { $set: { n: 2400 } });
    const { restored, left } = await shop.undo(undoId);
    expect([restored, left.map(({ reason }) => reason)]).toEqual([2497, ['deleted', 'changed']]);
    const different = { $expr: { $ne: ['$n', '$_id'] } };
    expect(await shop.other.find(different).toArray()).toEqual([{ _id: 5, n: 6, theirs: true }]);
  });
});

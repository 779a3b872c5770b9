import { Binary, UUID } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { decode, diffDocuments, encode, setAt } from '../../../core/bson';
import { parseDocument, parseValue } from '../../../core/syntax';
import { DEFAULT_LOAD } from '../../../core/transfer';
import { startWorker } from '../../support/transfer';
import { deletion, update, useWrites } from '../../support/writes';

const bench = useWrites({ replicaSet: true }, { startWorker });
const UNRECORDED = { withoutUndo: true };

describe('a time series', () => {
  const fill = () =>
    bench.fill(
      [1, 2, 3].map((_id) => ({ _id, at: new Date(_id), m: _id % 2, n: _id })),
      { timeseries: { timeField: 'at', metaField: 'm' } },
    );
  const rows = async (series) => (await series.bytes()).map((hex) => Buffer.from(hex, 'hex'));

  test('takes an insert, and an update of its metadata', async () => {
    const series = await fill();
    const documents = encode(parseDocument('{ at: ISODate("2030-01-01"), m: 1 }'));
    expect(
      await bench.backend.call('documents/insert', { ...series.target, documents }),
    ).toMatchObject({ inserted: 1 });
    expect(await series.run(update('{ m: 1 }', '{ $set: { m: 5 } }'), UNRECORDED)).toMatchObject({
      modified: 3,
    });
  });

  test.each([0, 1])('rejects a measurement without its time after %i others', async (inserted) => {
    const series = await fill();
    const timed = encode(parseDocument('{ at: ISODate("2030-01-01"), m: 1 }'));
    const untimed = encode(parseDocument('{ m: 1 }'));
    const documents = Buffer.concat([...Array(inserted).fill(timed), untimed, timed]);
    const outcome = await bench.backend.call('documents/insert', { ...series.target, documents });
    expect(outcome.inserted).toBe(inserted);
    expect(outcome.failure.message).toContain("'at' must be present");
    expect(await rows(series)).toHaveLength(3 + inserted);
  });

  test('refuses the edit of one measurement for the true reason', async () => {
    const series = await fill();
    const [original] = await rows(series);
    const edited = encode(setAt(decode(original), ['n'], parseValue('9')));
    await expect(
      bench.backend.call('documents/save', { ...series.target, original, edited }),
    ).rejects.toMatchObject({ code: 'time-series' });
  });

  test.each([1, 2])("passes on the server's refusal to delete %i chosen rows", async (count) => {
    const series = await fill();
    const originals = Buffer.concat((await rows(series)).slice(0, count));
    const { outcomes, failure } = await bench.backend.call('documents/delete', {
      ...series.target,
      originals,
    });
    expect(outcomes).toEqual([]);
    expect(failure).toMatchObject({
      code: 'time-series',
      message: expect.stringContaining('delete'),
    });
    expect(await series.other.countDocuments()).toBe(3);
  });

  test.each([
    ['upsert', update('{ m: 7 }', '{ $set: { m: 8 } }', { upsert: true })],
    ['non-multi update', update('{ m: 1 }', '{ $set: { m: 8 } }', { method: 'updateOne' })],
    ['not the metaField', update('{ m: 1 }', '{ $set: { n: 8 } }')],
    ['not the metaField', deletion('{ n: 1 }')],
  ])("passes on the server's refusal: %s", async (words, command) => {
    const series = await fill();
    const before = await series.bytes();
    const { failure, uncounted } = await series.run(command, UNRECORDED);
    expect(failure).toMatchObject({ code: 'time-series', message: expect.stringContaining(words) });
    expect(uncounted).toBeUndefined();
    expect(await series.bytes()).toEqual(before);
  });

  test('previews an update with no change of the field order', async () => {
    const { changes } = await (await fill()).preview(update('{ m: 0 }', '{ $set: { m: 5 } }'));
    expect(diffDocuments(decode(changes[0].before), decode(changes[0].after))).toMatchObject([
      { kind: 'changed', path: ['m'] },
    ]);
  });

  test('plans and runs writes on measurements that have no _id', async () => {
    const series = await bench.fill([{ at: new Date(0), m: 1 }], {
      timeseries: { timeField: 'at', metaField: 'm' },
    });
    const command = update('{ m: 1 }', '{ $set: { m: 2 } }');
    const [{ after }] = (await series.preview(command)).changes;
    expect(
      decode(after)
        .fields.map(({ name }) => name)
        .sort(),
    ).toEqual(['at', 'm']);
    expect(await series.plan(command)).toMatchObject({ matched: 1 });
    expect(await series.run(command, UNRECORDED)).toMatchObject({ modified: 1 });
    const [originals] = await rows(series);
    const { failure } = await bench.backend.call('documents/delete', {
      ...series.target,
      originals,
    });
    expect(failure.code).toBe('no-id');
  });

  test('is sent the sort of a findOneAndUpdate', async () => {
    const sorted = { method: 'findOneAndUpdate', sort: parseDocument('{ at: -1 }') } as const;
    const { failure } = await (await fill()).run(
      update('{}', '{ $set: { m: 8 } }', sorted),
      UNRECORDED,
    );
    expect(failure.message).toContain('sort');
  });
});

describe('a collection with Queryable Encryption', () => {
  let made = 0;
  async function fill() {
    const database = bench.client.db('shop');
    const name = `patients${++made}`;
    const fields = [
      { path: 'ssn', bsonType: 'string', keyId: new UUID(), queries: { queryType: 'equality' } },
    ];
    await database.command({ create: name, encryptedFields: { fields } });
    const documents = [1, 2].map((_id) => ({
      _id,
      n: _id,
      __safeContent__: [new Binary(Buffer.alloc(32, _id))],
    }));
    await database.collection(name).insertMany(documents, { bypassDocumentValidation: true });
    return bench.on(database.collection(name));
  }

  test('says before a delete that its undo needs the bypass, which then restores every byte', async () => {
    const patients = await fill();
    const before = await patients.bytes();
    expect((await patients.plan(deletion('{}'))).partialUndo).toContain('__safeContent__');
    const { undoId } = await patients.run(deletion('{}'));
    expect((await patients.undo(undoId)).left).toMatchObject([
      { reason: 'invalid' },
      { reason: 'invalid' },
    ]);
    expect(await patients.undo(undoId, { bypassValidation: true })).toMatchObject({ restored: 2 });
    expect(await patients.bytes()).toEqual(before);
  });

  test('undoes an update of a plain field without it', async () => {
    const patients = await fill();
    const before = await patients.bytes();
    const command = update('{}', '{ $inc: { n: 1 } }');
    expect((await patients.plan(command)).partialUndo).toBeUndefined();
    await patients.undo((await patients.run(command)).undoId);
    expect(await patients.bytes()).toEqual(before);
  });

  test('is copied to the byte, with a note that the encryption is not', async () => {
    const patients = await fill();
    const copy = bench.on(bench.client.db('shop').collection('patients_copy'));
    const { notes } = await bench.backend.call('transfer/copy', {
      ...copy.target,
      source: { ...patients.target, rows: { query: { filter: encode(parseDocument('{}')) } } },
      options: { ...DEFAULT_LOAD, withStructure: true },
    });
    expect(notes).toEqual([expect.stringContaining('encryptedFields')]);
    expect(await copy.bytes()).toEqual(await patients.bytes());
    const isEncrypted = ({ target }) => bench.backend.call('collections/is-encrypted', target);
    expect([await isEncrypted(patients), await isEncrypted(copy)]).toEqual([true, false]);
  });
});

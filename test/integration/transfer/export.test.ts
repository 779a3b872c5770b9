import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { Timestamp } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { concatDocuments } from '../../../core/bson';
import { createCollections } from '../../../electron/sample/populate';
import { bson } from '../../support/backend';
import { insertRaw } from '../../support/insert-raw';
import { storedBytes, storedText, useTransfers } from '../../support/transfer';

const { db, exportTo, importFrom, fresh, folder, write, undo } = useTransfers();

test('the sample database comes back byte for byte from each lossless format', async () => {
  const sample = db.client.db('sample');
  await createCollections(sample);
  const listed = await sample
    .listCollections({ type: 'collection', name: { $not: /^system\./ } })
    .toArray();
  expect(listed.length).toBeGreaterThan(6);
  for (const { name, options } of listed) {
    const original = Buffer.concat(await storedBytes(sample.collection(name)));
    for (const format of ['bson', 'lines', 'array'] as const) {
      const from = { connectionId: db.connectionId, database: 'sample', collection: name };
      const { path } = await exportTo(`${name}.${format === 'bson' ? 'bson' : 'json'}`, from, {
        format,
      });
      if (original.length === 0 && format === 'lines') continue;
      const { target, collection } = fresh();
      expect(await importFrom(path, target)).toMatchObject({ rejected: 0, notes: [] });
      expect(
        Buffer.concat(await storedBytes(collection)).equals(original),
        `${name} as ${format}`,
      ).toBe(true);
      if (format !== 'bson') continue;
      expect(await collection.options()).toEqual(options);
      expect(await collection.indexes()).toEqual(await sample.collection(name).indexes());
    }
  }
}, 60_000);

test.each(['bson', 'lines'] as const)(
  'awkward documents survive %s, gzipped, and their import is undone',
  async (format) => {
    const from = await db.collectionOf(
      '{ _id: { y: 1, x: 2 }, "20": 2, "3": 3.0, "v1.2": "x", "$cost": { ["$oid"]: 1 } }',
    );
    await insertRaw(from.collection, bson('{ _id: 2, deprecated: undefined }'));
    await from.collection.updateOne(
      { _id: { $eq: 3, $exists: false } },
      [{ $replaceWith: { _id: 3, seen: { $literal: new Timestamp(0n) } } }],
      { upsert: true },
    );
    const { path } = await exportTo('odd', from.target, { format });
    const { target, collection } = fresh();
    const outcome = await importFrom(write('odd.gz', gzipSync(readFileSync(path))), target);
    expect(await storedText(collection)).toEqual(await storedText(from.collection));
    expect((await storedText(collection))[2]).toContain('Timestamp(0, 0)');
    expect(await undo(outcome)).toMatchObject({ restored: 3, leftCount: 0 });
  },
);

test('a query, a pipeline and a selection', async () => {
  const { target } = await db.collectionOf('{ _id: 1, a: 1 } { _id: 2, a: 2 } { _id: 3, a: 3 }');
  const text = async (rows) =>
    (await exportTo('q.json', { ...target, rows }, { flavour: 'relaxed' })).text();
  const query = {
    filter: bson('{ a: { $gt: 1 } }'),
    sort: bson('{ a: -1 }'),
    projection: bson('{ _id: 0 }'),
  };
  expect(await text({ query })).toBe('[\n{ "a": 3 },\n{ "a": 2 }\n]\n');
  expect(await text({ stages: bson('{ $count: "n" }') })).toBe('[\n{ "n": 3 }\n]\n');
  expect(await text({ documents: concatDocuments([]) })).toBe('[]\n');
  await expect(text({ stages: bson('{ $out: "x" }') })).rejects.toMatchObject({
    code: 'pipeline-writes',
  });
});

test('plain JSON has ids as strings and dates in the chosen format', async () => {
  const { target } = await db.collectionOf(
    '{ _id: ObjectId("64000000c0ffee0000000001"), at: ISODate("2031-07-06T22:30:00Z"), fee: Decimal128("7.10"), n: [Long("9007199254740993"), NaN] }',
  );
  const options = {
    format: 'lines',
    flavour: 'plain',
    datePattern: 'dd-MM-yyyy h:mm tt',
    timeZone: 'Europe/Oslo',
  } as const;
  expect((await exportTo('p.json', target, options)).text()).toBe(
    '{"_id": "64000000c0ffee0000000001", "at": "07-07-2031 12:30 AM", "fee": 7.10, "n": [9007199254740993, "NaN"]}\n',
  );
  await expect(exportTo('p.json', target, { ...options, datePattern: 'DD' })).rejects.toThrow(
    'DD means nothing',
  );
});

describe('CSV', () => {
  test('has a column that only the last of 8,000 documents has', async () => {
    const { target } = await db.collectionOf(
      Array.from({ length: 8000 }, (_, _id) => (_id < 7999 ? { _id } : { _id, remark: 'late' })),
    );
    const { text, path } = await exportTo('late.csv', target, { format: 'csv' });
    expect(parse(text(), { columns: true }).at(-1)).toEqual({ _id: '7999', remark: 'late' });
    const into = fresh();
    await importFrom(path, into.target);
    expect((await storedText(into.collection)).slice(-2)).toEqual([
      '{ _id: 7998 }',
      '{ _id: 7999, remark: "late" }',
    ]);
  });

  test('keeps text from running as a formula, and -4 a number', async () => {
    const { target } = await db.collectionOf('{ _id: 1, memo: "=6*7", delta: -4, "@x": "a;+1" }');
    expect((await exportTo('f.csv', target, { format: 'csv' })).text()).toBe(
      `_id,memo,delta,'@x\r\n1,"'=6*7",-4,"a;+1"\r\n`,
    );
  });

  test.each([
    {},
    { separator: ';', decimalMark: ',', byteOrderMark: true },
    { arraysInOneCell: true },
  ])('is reversed by the import, with %j', async (options) => {
    const from = await db.collectionOf(`
      { _id: ObjectId("64000000c0ffee0000000001"), a: { b: -1.5, c: [{ d: 1 }, { d: 2, e: null }] }, "v1.2": "42", memo: "=6*7", mix: 1, none: [], at: ISODate("2031-05-06T07:08:09.010Z") }
      { _id: ObjectId("64000000c0ffee0000000002"), a: "flat", "v1.2": " true\\n", memo: "'=x", mix: 2.0, none: {}, big: Long("9007199254740993"), empty: "", bin: BinData(144, "AQID"), "": "null" }`);
    const { path } = await exportTo('r.csv', from.target, { format: 'csv', ...options });
    const { target, collection } = fresh();
    await importFrom(path, target);
    expect(await storedText(collection)).toEqual(await storedText(from.collection));
  });

  test('gives one row for each element of an array', async () => {
    const { target } = await db.collectionOf(
      '{ _id: 1, items: [{ q: 1 }, { q: 2 }] } { _id: 2, items: [] }',
    );
    const { text } = await exportTo('u.csv', target, { format: 'csv', rowPer: ['items'] });
    expect(text()).toBe('_id,items.q\r\n1,1\r\n1,2\r\n2,\r\n');
  });
});

test.each(['lines', 'csv', 'bson'] as const)(
  'a stopped or failed export as %s leaves the old file, and no other',
  async (format) => {
    const { target } = await db.collectionOf(Array.from({ length: 9000 }, (_, _id) => ({ _id })));
    const name = `kept-${format}`;
    writeFileSync(`${folder}/${name}`, 'old');
    const controller = new AbortController();
    const context = { signal: controller.signal, progress: () => controller.abort() };
    await expect(exportTo(name, target, { format }, context)).rejects.toMatchObject({
      code: 'cancelled',
    });
    const stages = bson('{ $set: { x: { $divide: [1, { $subtract: ["$_id", 8000] }] } } }');
    await expect(exportTo(name, { ...target, rows: { stages } }, { format })).rejects.toThrow(
      'divide',
    );
    expect(readdirSync(folder).filter((file) => file.startsWith(name))).toEqual([name]);
    expect(readFileSync(`${folder}/${name}`, 'utf8')).toBe('old');
  },
);

test('Stop ends a slow export on the server', async () => {
  const { target } = await db.collectionOf(Array.from({ length: 100 }, (_, _id) => ({ _id })));
  const running = async () =>
    (await db.client.db('admin').command({ currentOp: 1, 'command.find': target.collection }))
      .inprog.length;
  const controller = new AbortController();
  const rows = { query: { filter: bson('{ $where: "sleep(500)" }') } };
  const stopped = exportTo('slow', { ...target, rows }, {}, { signal: controller.signal }).catch(
    (error) => error.code,
  );
  await expect.poll(running).toBe(1);
  controller.abort();
  expect(await stopped).toBe('cancelled');
  await expect.poll(running).toBe(0);
});

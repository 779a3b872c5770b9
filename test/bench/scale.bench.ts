import { randomBytes } from 'node:crypto';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { encode, parseDocument } from '../../core';
import { encodeAll } from '../../core/bson';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../core/transfer';
import { encodeCommand, type WriteCommand } from '../../core/writes';
import { answerFileDialogs } from '../support/file-dialogs';
import { FOLDER, recordRatio, timed, URI } from './figures';
import { peakMemoryDuring } from './process';
import { connectedApp } from './requests';

const FILE = join(FOLDER, 'scaled');
const EVERYTHING = parseDocument('{}');
const rows = { query: { filter: encode(EVERYTHING) } };
const ALL = { all: true, except: [] };
/** The journal holds an update of about 500,000 of the seeded documents. */
const SIZE = 400_000;

let client: MongoClient;
test.beforeAll(async () => {
  client = await MongoClient.connect(URI);
});
test.afterAll(() => client.close());

/** A new app, and a collection of that many documents. Its steps are timed by name. */
async function startTrial(count: number) {
  const $out = { db: 'scaled', coll: 'orders' };
  await client
    .db('bench')
    .collection('million')
    .aggregate([{ $limit: count }, { $out }])
    .toArray();
  const app = await connectedApp('ten_thousand');
  await answerFileDialogs(app.app, FILE);
  const { connectionId } = app.target;
  const times = new Map<string, number>();
  async function step(work: string, name: string, input: object, expected?: object) {
    // Otherwise the server would write earlier work out in the middle of a measurement.
    await client.db('admin').command({ fsync: 1 });
    let outcome: Record<string, unknown>;
    const send = async () => {
      outcome = await app.request(name, input);
    };
    times.set(work, await timed(send));
    if (expected) expect(outcome).toMatchObject(expected);
    return outcome;
  }
  return {
    ...app,
    count,
    times,
    step,
    source: { connectionId, database: 'scaled', collection: 'orders' },
    into: { connectionId, database: 'scaled_into', collection: 'orders' },
    newFile: async () => (await app.request('files/choose-new', { name: 'scaled' })).token,
    chosenFile: async (purpose: string) =>
      (await app.request('files/choose', { for: purpose }))[0].token,
    undo: ({ undoId: id }: Record<string, unknown>) =>
      step('Its undo', 'undo/run', { connectionId, id }, { restored: count }),
  };
}

type Trial = Awaited<ReturnType<typeof startTrial>>;

const bulk = (work: string, command: WriteCommand) => async (trial: Trial) => {
  const { source, count, step, undo } = trial;
  const input = { ...source, command: encodeCommand(command), expected: count, typed: 'orders' };
  await undo(await step(work, 'writes/run', input, { modified: count }));
};

const fileTrip =
  (format: string, label: string, { undoes = false } = {}) =>
  async ({ request, source, into, count, step, undo, newFile, chosenFile }: Trial) => {
    await request('transfer/sample', { ...source, rows });
    const options = { ...DEFAULT_EXPORT, format };
    const exported = { ...source, rows, options, file: await newFile() };
    await step(`Export as ${label}`, 'transfer/export', exported, { documents: count });
    const read = { file: await chosenFile('import'), choices: {} };
    await request('transfer/preview', read);
    const imported = { ...into, ...read, options: DEFAULT_LOAD };
    const outcome = await step('Its import', 'transfer/import', imported, { inserted: count });
    if (undoes) await undo(outcome);
  };

const piped =
  (work: string, stage: string) =>
  async ({ source, count, step, undo }: Trial) => {
    const stages = encodeAll([parseDocument(stage)]);
    const input = { ...source, stages, typedName: 'piped', undo: 'required' };
    await undo(await step(work, 'pipelines/write', input, { inserted: count }));
  };

const JOBS: Record<string, { size?: number; run(trial: Trial): Promise<void> }> = {
  update: {
    run: bulk('Bulk update', {
      method: 'updateMany',
      filter: parseDocument('{ number: { $gte: 0 } }'),
      update: parseDocument('{ $inc: { number: 1 } }'),
      arrayFilters: [],
      upsert: false,
    }),
  },
  delete: { run: bulk('Bulk delete', { method: 'deleteMany', filter: EVERYTHING }) },
  drop: {
    async run({ source, step, undo }) {
      const input = { ...source, typed: 'orders', undo: 'required' };
      await undo(await step('Dropping a collection', 'collections/drop', input, {}));
    },
  },
  'JSON Lines': { size: 1_000_000, run: fileTrip('lines', 'JSON Lines') },
  CSV: { run: fileTrip('csv', 'CSV') },
  Excel: { size: SIZE / 4, run: fileTrip('xlsx', 'Excel') },
  XML: {
    async run({ request, into, count, step, chosenFile }) {
      const order = (at: number) =>
        `<order id="${at}"><status>open</status><note>${'amber birch '.repeat(20)}</note></order>\n`;
      const orders = Array.from({ length: count }, (_, at) => order(at));
      writeFileSync(FILE, `<orders>\n${orders.join('')}</orders>`);
      const read = { file: await chosenFile('import'), choices: {} };
      await request('transfer/preview', read);
      const input = { ...into, ...read, options: DEFAULT_LOAD };
      await step('Import of XML', 'transfer/import', input, { inserted: count });
    },
  },
  GridFS: {
    async run({ request, into, count, step, newFile, chosenFile }) {
      const bucket = { ...into, bucket: 'fs' };
      writeFileSync(FILE, randomBytes(count * 1000));
      await step(
        'Uploading a file',
        'gridfs/upload',
        { ...bucket, file: await chosenFile('upload') },
        {},
      );
      rmSync(FILE);
      const [{ key }] = (await request('gridfs/list', { ...bucket, search: '', skip: 0 })).files;
      const file = await newFile();
      await step('Its download', 'gridfs/download', { ...bucket, key, file });
      expect(statSync(FILE).size).toBe(count * 1000);
    },
  },
  $out: { size: SIZE / 2, run: piped('A pipeline with `$out`', '{ $out: "piped" }') },
  $merge: { size: SIZE / 2, run: piped('A pipeline with `$merge`', '{ $merge: "piped" }') },
  BSON: { run: fileTrip('bson', 'BSON', { undoes: true }) },
  copy: {
    async run({ request, source, into, count, step }) {
      await request('transfer/sample', { ...source, rows });
      const input = { ...into, source: { ...source, rows }, options: DEFAULT_LOAD };
      await step('Copying a collection', 'transfer/copy', input, { inserted: count });
    },
  },
  backup: {
    async run({ source, into, count, step, newFile, chosenFile }) {
      const collections = ['orders'];
      const backup = { ...source, collections, layout: 'archive', gzip: false };
      await step(
        'Backup',
        'backup/run',
        { ...backup, file: await newFile() },
        { documents: count },
      );
      const from = { file: await chosenFile('archive'), database: source.database };
      const restore = { ...into, from, collections, mode: 'add', confirmedDeletes: 0 };
      await step('Its restore', 'restore/run', restore, { inserted: count });
    },
  },
  sync: {
    async run({ request, source, into, count, step }) {
      await client.db(into.database).createCollection(into.collection);
      const rules = { key: ['_id'], filter: rows.query.filter, ignored: [] };
      const { id } = await request('compare/run', { left: source, right: into, ...rules });
      const chosen = [{ pair: 0, different: ALL, left: ALL, right: ALL, structure: false }];
      const sync = { connectionId: into.connectionId, comparison: id, into: 'right', chosen };
      await step('Syncing into an empty collection', 'sync/run', sync, { inserted: count });
    },
  },
};

for (const [name, { size = SIZE, run }] of Object.entries(JOBS)) {
  test(`ten times the size: ${name}`, async () => {
    const measure = async (count: number) => {
      const trial = await startTrial(count);
      const peak = await peakMemoryDuring(trial.app.process().pid, () => run(trial));
      await trial.request('undo/clear', {});
      await trial.close();
      for (const { database } of [trial.source, trial.into])
        await client.db(database).dropDatabase();
      rmSync(FILE, { force: true });
      return { times: trial.times, peak };
    };
    const [large, tenth] = [await measure(size), await measure(size / 10)];
    for (const [work, millis] of large.times)
      recordRatio(work, 'ms', millis, tenth.times.get(work), { atMost: 11 });
    recordRatio('Peak memory', 'MB', large.peak, tenth.peak, { atMost: 1.25 });
  });
}

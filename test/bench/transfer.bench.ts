import { linkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { encode, parseDocument } from '../../core';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../core/transfer';
import { answerFileDialogs } from '../support/file-dialogs';
import { mongoToolsFolder, runProgram } from '../tools/programs';
import { FOLDER, medians, recordRatio, timed, URI } from './figures';
import { connectedApp } from './requests';

const SOURCE = 'hundred_thousand';
const COUNT = 100_000;
const [OURS, THEIRS] = ['ours', 'theirs'].map((name) => join(FOLDER, name));
/** CSV cannot hold the arrays. */
const CSV_FIELDS =
  '_id,number,status,placedAt,total,payment,gift,customer.name,customer.email,customer.city,customer.visits,note';
const rows = { query: { filter: encode(parseDocument('{}')) } };

let client: MongoClient;
const collection = (name: string) => client.db('bench').collection(name);

test.beforeAll(async () => {
  client = await MongoClient.connect(URI);
});
test.afterAll(async () => {
  for (const path of [OURS, `${OURS}.bson`, THEIRS]) rmSync(path, { force: true, recursive: true });
  await client.close();
});

/** Otherwise the server would write the last import out in the middle of a measurement. */
async function dropImported() {
  await collection('imported').drop();
  await client.db('admin').command({ fsync: 1 });
}

/** Each transfer follows its dialog's preview, as in the window, and only the transfer is timed. */
async function transfers() {
  const app = await connectedApp('ten_thousand');
  const { request, target } = app;
  await answerFileDialogs(app.app, OURS);
  return {
    ...app,
    async exportAs(format: string) {
      rmSync(OURS, { force: true });
      const source = { ...target, collection: SOURCE, rows };
      await request('transfer/sample', source);
      const { token: file } = await request('files/choose-new', { name: SOURCE });
      const input = { ...source, file, options: { ...DEFAULT_EXPORT, format } };
      return timed(async () =>
        expect((await request('transfer/export', input)).documents).toBe(COUNT),
      );
    },
    async importIt() {
      const [{ token: file }] = await request('files/choose', { for: 'import' });
      await request('transfer/preview', { file, choices: {} });
      const input = {
        ...target,
        collection: 'imported',
        file,
        choices: {},
        options: DEFAULT_LOAD,
      };
      const millis = await timed(async () => {
        const { inserted, undoId } = await request('transfer/import', input);
        expect([inserted, undoId]).toEqual([COUNT, expect.any(String)]);
      });
      await request('undo/clear', {});
      await dropImported();
      return millis;
    },
  };
}

/** Its time includes the start of its process, which takes a few hundredths of a second. */
function tool(name: string, ...args: string[]) {
  rmSync(THEIRS, { force: true, recursive: true });
  const all = ['--quiet', '--uri', URI, '--db', 'bench', ...args];
  return timed(() => runProgram(join(mongoToolsFolder(), name), all));
}

async function importWith(name: string, ...args: string[]) {
  const millis = await tool(name, '--collection', 'imported', ...args);
  expect(await collection('imported').countDocuments()).toBe(COUNT);
  await dropImported();
  return millis;
}

test('export and import', async () => {
  mongoToolsFolder();
  const { exportAs, importIt, close } = await transfers();
  const race = async (
    work: string,
    timesAsFast: number,
    ...measures: (() => Promise<number>)[]
  ) => {
    const [ours, theirs] = await medians(measures);
    recordRatio(work, 'ms', ours, theirs, { timesAsFast });
  };
  const from = ['--collection', SOURCE];
  await race(
    'Export of 100,000 documents as canonical JSON Lines, against mongoexport',
    8,
    () => exportAs('lines'),
    () => tool('mongoexport', ...from, '--jsonFormat=canonical', '--out', THEIRS),
  );
  await race('Import of that file with undo, against mongoimport', 4, importIt, () =>
    importWith('mongoimport', '--file', OURS),
  );
  await tool('mongoexport', ...from, '--type=csv', '--fields', CSV_FIELDS, '--out', OURS);
  await race('Import of CSV with undo, against mongoimport', 1.5, importIt, () =>
    importWith('mongoimport', '--type=csv', '--headerline', '--file', OURS),
  );
  await race(
    'Export as BSON, against mongodump',
    1,
    () => exportAs('bson'),
    () => tool('mongodump', ...from, '--out', THEIRS),
  );
  // mongorestore goes by the file's extension.
  linkSync(OURS, `${OURS}.bson`);
  await race('Import of BSON with undo, against mongorestore', 1, importIt, () =>
    importWith('mongorestore', `${OURS}.bson`),
  );
  await close();
});

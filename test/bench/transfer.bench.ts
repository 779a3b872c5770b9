import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { expect, test } from '@playwright/test';
import { BSON, MongoClient } from 'mongodb';
import { encode, parseDocument } from '../../core';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../core/transfer';
import { answerFileDialogs } from '../support/file-dialogs';
import { FOLDER, medians, recordRatio, timed, URI } from './figures';
import { peakMemoryDuring } from './process';
import { connectedApp } from './requests';

const COUNTS = { hundred_thousand: 100_000, million: 1_000_000 };
const [OURS, THEIRS] = ['ours', 'theirs'].map((name) => join(FOLDER, name));
const rows = { query: { filter: encode(parseDocument('{}')) } };

let client: MongoClient;
const collection = (name: string) => client.db('bench').collection(name);

test.beforeAll(async () => {
  client = await MongoClient.connect(URI);
});
test.afterAll(async () => {
  for (const path of [OURS, THEIRS]) rmSync(path, { force: true });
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
    async exportAs(format: string, name: keyof typeof COUNTS) {
      rmSync(OURS, { force: true });
      const source = { ...target, collection: name, rows };
      await request('transfer/sample', source);
      const { token: file } = await request('files/choose-new', { name });
      const input = { ...source, file, options: { ...DEFAULT_EXPORT, format } };
      return timed(async () =>
        expect((await request('transfer/export', input)).documents).toBe(COUNTS[name]),
      );
    },
    async importIt(name: keyof typeof COUNTS, withoutUndo = false) {
      const [{ token: file }] = await request('files/choose', { for: 'import' });
      await request('transfer/preview', { file, choices: {} });
      const input = {
        ...target,
        collection: 'imported',
        file,
        choices: {},
        options: DEFAULT_LOAD,
        withoutUndo,
      };
      const millis = await timed(async () => {
        const { inserted, undoId } = await request('transfer/import', input);
        expect([inserted, undoId === undefined]).toEqual([COUNTS[name], withoutUndo]);
      });
      await request('undo/clear', {});
      await dropImported();
      return millis;
    },
  };
}

function toFile(source: () => AsyncIterable<string | Uint8Array>) {
  rmSync(THEIRS, { force: true });
  return timed(() => pipeline(source(), createWriteStream(THEIRS))).finally(() => rmSync(THEIRS));
}

async function* stringified() {
  for await (const document of collection('hundred_thousand').find({}, { promoteValues: false }))
    yield `${BSON.EJSON.stringify(document, { relaxed: false })}\n`;
}

async function parseAndInsert() {
  let batch = [];
  for await (const line of createInterface({ input: createReadStream(OURS) })) {
    if (batch.push(BSON.EJSON.parse(line, { relaxed: false })) < 1000) continue;
    await collection('imported').insertMany(batch);
    batch = [];
  }
}

test('export and import', async () => {
  const { exportAs, importIt, close } = await transfers();
  const [dump, raw] = await medians([
    () => exportAs('bson', 'hundred_thousand'),
    () => toFile(() => collection('hundred_thousand').find({}, { raw: true })),
  ]);
  recordRatio(
    'Export of 100,000 documents as `.bson`, against a raw cursor piped to a file',
    'ms',
    dump,
    raw,
    { atMost: 1.25 },
  );
  const [lines, stringify] = await medians([
    () => exportAs('lines', 'hundred_thousand'),
    () => toFile(stringified),
  ]);
  recordRatio('Export as canonical JSON Lines, against `EJSON.stringify`', 'ms', lines, stringify, {
    timesAsFast: 3,
  });
  const [imported, parse] = await medians([
    () => importIt('hundred_thousand'),
    () => timed(parseAndInsert).finally(dropImported),
  ]);
  recordRatio(
    'Import of JSON Lines with undo, against `EJSON.parse` and `insertMany`',
    'ms',
    imported,
    parse,
    { timesAsFast: 2 },
  );
  await close();
});

test('peak memory of a transfer', async () => {
  const peakFor = (name: keyof typeof COUNTS) => async () => {
    const { exportAs, importIt, app, close } = await transfers();
    const peak = await peakMemoryDuring(app.process().pid, async () => {
      await exportAs('lines', name);
      await importIt(name);
    });
    await close();
    return peak;
  };
  const [million, tenth] = await medians([peakFor('million'), peakFor('hundred_thousand')], 1);
  recordRatio(
    'Peak memory while 1,000,000 documents are exported and imported, against 100,000',
    'MB',
    million,
    tenth,
    { atMost: 1.25 },
  );
});

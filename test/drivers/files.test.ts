import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createCollections } from '../../electron/sample/populate';
import { run } from '../support/programs';
import { storedBytes, useTransfers } from '../support/transfer';
import { pythonEnvironment } from './tools';

const { db, exportTo, importFrom, fresh, folder } = useTransfers();

/** Reads both of our files, requires them to agree, and writes both again in PyMongo's way. */
const PROGRAM = `
import os, bson
from bson import json_util
folder = os.environ['FOLDER']
options = json_util.CANONICAL_JSON_OPTIONS.with_options(tz_aware=True, datetime_conversion=bson.DatetimeConversion.DATETIME_MS)
with open(folder + '/ours.bson', 'rb') as file: dumped = list(bson.decode_file_iter(file, options))
with open(folder + '/ours.jsonl') as file: lines = [json_util.loads(line, json_options=options) for line in file]
with open(folder + '/ours.metadata.json') as file: assert json_util.loads(file.read())['indexes'][0]['name'] == '_id_'
encoded = lambda documents: b''.join(bson.encode(document, codec_options=options) for document in documents)
assert encoded(dumped) == encoded(lines)
with open(folder + '/theirs.bson', 'wb') as file: file.write(encoded(dumped))
with open(folder + '/theirs.jsonl', 'w') as file:
    for document in dumped: print(json_util.dumps(document, json_options=options), file=file)
print(len(dumped))
`;

test('PyMongo reads our .bson and JSON Lines files of the sample database, and we read its own', async () => {
  const sample = db.client.db('sample');
  await createCollections(sample);
  const listed = await sample
    .listCollections({ type: 'collection', name: { $not: /^system\./ } })
    .toArray();
  const checked = [];
  for (const { name } of listed) {
    const collection = sample.collection(name);
    // PyMongo turns Undefined, Symbol and DBPointer into other types.
    await collection.updateMany(
      {},
      { $unset: { deprecated: 1 } },
      { bypassDocumentValidation: true },
    );
    const stored = await storedBytes(collection);
    if (stored.length === 0) continue;
    const from = { connectionId: db.connectionId, database: 'sample', collection: name };
    await exportTo('ours.bson', from, { format: 'bson' });
    await exportTo('ours.jsonl', from, { format: 'lines' });
    const { stdout, stderr } = await run(
      'python3',
      ['-'],
      { ...pythonEnvironment(), FOLDER: folder },
      PROGRAM,
    );
    expect(stdout.trim(), `${name}: ${stderr}`).toBe(String(stored.length));
    expect(readFileSync(join(folder, 'theirs.bson')).equals(Buffer.concat(stored)), name).toBe(
      true,
    );
    for (const file of ['theirs.bson', 'theirs.jsonl']) {
      const into = fresh();
      await importFrom(join(folder, file), into.target);
      expect(
        Buffer.concat(await storedBytes(into.collection)).equals(Buffer.concat(stored)),
        `${name} from ${file}`,
      ).toBe(true);
    }
    checked.push(name);
  }
  expect(checked.length).toBeGreaterThan(5);
});

import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { doc, encode } from '../../core/bson';
import { medians, recordRatio, timed, URI } from './figures';
import { peakMemoryDuring } from './process';
import { connectedApp } from './requests';

const COUNTS = { hundred_thousand: 100_000, million: 1_000_000 };
/** One document in a thousand is different. */
const CHANGED = [
  { $set: { changed: { $cond: [{ $lt: [{ $rand: {} }, 0.001] }, true, '$$REMOVE'] } } },
];

let client: MongoClient;
const collection = (name: string) => client.db('bench').collection(name);

test.beforeAll(async () => {
  client = await MongoClient.connect(URI);
  for (const name of Object.keys(COUNTS))
    await collection(name)
      .aggregate([...CHANGED, { $out: `${name}_twin` }])
      .toArray();
  await client.db('admin').command({ fsync: 1 });
});
test.afterAll(async () => {
  for (const name of Object.keys(COUNTS)) await collection(`${name}_twin`).drop();
  await client.close();
});

async function compare(
  { request, target }: Awaited<ReturnType<typeof connectedApp>>,
  name: keyof typeof COUNTS,
) {
  const sides = {
    left: { ...target, collection: name },
    right: { ...target, collection: `${name}_twin` },
  };
  const { id, pairs } = await request('compare/run', {
    ...sides,
    key: ['_id'],
    filter: encode(doc({})),
    ignored: [],
  });
  const { same, different } = pairs[0].counts;
  expect([same + different, different > 0]).toEqual([COUNTS[name], true]);
  await request('compare/close', { comparison: id });
}

/** The quickest way that the driver has: both at once, as raw bytes, a whole reply at a time. */
async function readBoth() {
  const read = async (name: string) => {
    const cursor = collection(name).find({}, { raw: true });
    while (await cursor.hasNext()) cursor.readBufferedDocuments();
  };
  await Promise.all([read('million'), read('million_twin')]);
}

test('comparing two collections', async () => {
  const app = await connectedApp('ten_thousand');
  const [ours, reading] = await medians([
    () => timed(() => compare(app, 'million')),
    () => timed(readBoth),
  ]);
  recordRatio(
    'Comparing two collections of 1,000,000 documents, against reading both',
    'ms',
    ours,
    reading,
    { atMost: 1.5 },
  );
  await app.close();
});

test('peak memory of a comparison', async () => {
  const peakFor = (name: keyof typeof COUNTS) => async () => {
    const app = await connectedApp('ten_thousand');
    const peak = await peakMemoryDuring(app.app.process().pid, () => compare(app, name));
    await app.close();
    return peak;
  };
  const [million, tenth] = await medians([peakFor('million'), peakFor('hundred_thousand')], 1);
  recordRatio(
    'Peak memory while comparing 1,000,000 documents, against 100,000',
    'MB',
    million,
    tenth,
    { atMost: 1.25 },
  );
});

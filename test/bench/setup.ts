import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Decimal128, Double, Long, MongoClient, ObjectId } from 'mongodb';
import { Random } from '../../electron/sample/data/random';
import { startMongod } from '../support/mongod';

const WORDS =
  'amber birch cedar delta ember fjord grove harbour island juniper kestrel lagoon meadow größe'.split(
    ' ',
  );

/** About 1 KB of what applications store. */
function order(random: Random, number: number) {
  const words = (count: number) =>
    Array.from({ length: count }, () => random.pick(WORDS)).join(' ');
  return {
    _id: new ObjectId(number.toString(16).padStart(24, '0')),
    number,
    status: random.pick(['open', 'paid', 'shipped']),
    placedAt: new Date(1_700_000_000_000 + number * 60_000),
    total: new Decimal128((random.int(100, 99_999) / 100).toFixed(2)),
    payment: Long.fromBigInt(9_007_199_254_740_993n + BigInt(number)),
    gift: random.chance(0.1),
    customer: {
      name: words(2),
      email: `${words(1)}${number}@example.com`,
      city: words(1),
      visits: random.int(1, 99),
    },
    tags: words(4).split(' '),
    items: Array.from({ length: 4 }, () => ({
      sku: `S-${random.int(1000, 9999)}`,
      name: words(3),
      quantity: random.int(1, 9),
      weight: new Double(random.int(1, 999) / 8),
    })),
    note: words(50),
  };
}

async function seed(uri: string) {
  const client = await MongoClient.connect(uri);
  const database = client.db('bench');
  const random = new Random(9);
  for (let first = 0; first < 1_000_000; first += 5000)
    await database
      .collection('million')
      .insertMany(Array.from({ length: 5000 }, (_, offset) => order(random, first + offset)));
  const parts = { hundred_thousand: 100_000, ten_thousand: 10_000, other: 10_000 };
  for (const [$out, $limit] of Object.entries(parts))
    await database.collection('million').aggregate([{ $limit }, { $out }]).toArray();
  // Otherwise the server would write all this out in the middle of a measurement.
  await client.db('admin').command({ fsync: 1 });
  const { version } = await client.db('admin').command({ buildInfo: 1 });
  const { avgObjSize } = await database.command({ collStats: 'million' });
  await client.close();
  return `MongoDB ${version}, documents of ${avgObjSize} bytes`;
}

/** Starts and fills the server that all benchmarks share. What it returns prints their figures. */
export default async function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'docent-bench-'));
  const server = await startMongod();
  Object.assign(process.env, { BENCH_URI: server.uri, BENCH_FOLDER: folder });
  writeFileSync(join(folder, 'figures'), '');
  const data = await seed(server.uri);
  return async () => {
    await server.stop();
    console.log(
      `\n${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${data}\n`,
    );
    console.log(
      '| Work | Docent | Baseline | Result | Target | Met |\n| --- | --- | --- | --- | --- | --- |',
    );
    console.log(readFileSync(join(folder, 'figures'), 'utf8'));
    rmSync(folder, { recursive: true, force: true });
  };
}

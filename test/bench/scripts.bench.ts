import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { runInDocent, runInMongosh } from '../support/mongosh';
import { medians, recordRatio, timed, URI } from './figures';
import { connectedApp } from './requests';

const UPDATES = 10_000;
const UPDATE = 'db.looped.updateOne({ _id: i }, { $inc: { n: 1 } })';
/** The one that reads its results comes last, since Docent cannot send its updates together. */
const LOOPS = {
  'A script of 10,000 single updates with undo, against mongosh': `${UPDATE};`,
  'The same, where the script reads the result of each update': `if (!${UPDATE}.modifiedCount) break;`,
};

test('script loop', async () => {
  const client = await MongoClient.connect(URI);
  const looped = client.db('bench').collection('looped');
  await looped.insertMany(
    Array.from({ length: UPDATES }, (_, _id) => ({
      _id,
      n: 0,
      name: `Customer ${_id}`,
      tags: ['a', 'b'],
      at: new Date(0),
    })) as never,
  );
  const { page, target, close } = await connectedApp('looped');
  const input = { connectionId: target.connectionId, database: 'bench' };
  // Neither shell's start is timed. Docent's time includes its preview and the closing of its undo entry.
  await runInDocent(page, {
    ...input,
    text: 'db.looped.updateOne({ _id: 0 }, { $inc: { n: 0 } })',
  });
  for (const [work, body] of Object.entries(LOOPS)) {
    const loop = `for (let i = 0; i < ${UPDATES}; i++) ${body}`;
    const main = `use('bench'); const start = Date.now(); ${loop} print(Date.now() - start);`;
    const [ours, mongosh] = await medians([
      () =>
        timed(async () =>
          expect(await runInDocent(page, { ...input, text: loop })).toMatchObject({
            writes: UPDATES,
            withoutUndo: 0,
            undoId: expect.any(String),
          }),
        ),
      async () => Number(await runInMongosh(URI, { 'main.js': main })),
    ]);
    expect(await looped.distinct('n')).toHaveLength(1);
    recordRatio(work, 'ms', ours, mongosh, { atMost: 2 });
  }
  await looped.drop();
  await close();
  await client.close();
});

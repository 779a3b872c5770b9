import { setTimeout as delay } from 'node:timers/promises';
import { expect, type Page, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { launchApp } from '../support/app';
import { startMongod } from '../support/mongod';
import { User } from '../support/user';
import { median, RUNS, recordLongTasks, recordRatio, URI } from './figures';
import { memoryOf } from './process';

const TYPED = 'the quick brown fox jumps over the lazy dog';
const FEWER_RUNS = Math.min(RUNS, 3);

async function open(collection: string, uri = URI) {
  const user = new User(await launchApp({ args: [uri, '--open', `bench.${collection}`] }));
  await expect(user.grid.getByRole('gridcell').first()).toBeVisible();
  await user.page.waitForTimeout(1500);
  return user;
}

async function longTasksDuring(page: Page, work: () => Promise<unknown>) {
  const tasks = await page.evaluateHandle(() => {
    const lengths: number[] = [];
    new PerformanceObserver((list) =>
      lengths.push(...list.getEntries().map(({ duration }) => duration)),
    ).observe({ type: 'longtask' });
    return lengths;
  });
  await work();
  // What the last key set off counts too.
  await page.waitForTimeout(1500);
  return tasks.jsonValue();
}

const lastRow = (user: User) =>
  user.grid.evaluate((grid) => Number(grid.querySelector('[data-row]:last-child').ariaRowIndex));

async function scrollTo(user: User, row: number) {
  await user.grid.evaluate(async (grid, wanted) => {
    while (Number(grid.querySelector('[data-row]:last-child').ariaRowIndex) < wanted) {
      grid.scrollTop = grid.scrollHeight;
      await new Promise(requestAnimationFrame);
    }
  }, row);
  await user.page.waitForTimeout(3000);
  return memoryOf(user.launched.app.process().pid);
}

test('memory while scrolling', async () => {
  const runs = [];
  for (let run = 0; run < FEWER_RUNS; run++) {
    const user = await open('million');
    runs.push([await scrollTo(user, 20_000), await scrollTo(user, 200_000)]);
    await user.launched.close();
  }
  recordRatio(
    'Memory after scrolling 200,000 rows, against 20,000',
    'MB',
    median(runs.map(([, far]) => far)),
    median(runs.map(([near]) => near)),
    { atMost: 1.25 },
  );
});

test('wheel scrolling', async () => {
  const [runs, rows] = [[], []];
  for (let run = 0; run < FEWER_RUNS; run++) {
    const user = await open('million');
    await user.grid.hover();
    runs.push(
      await longTasksDuring(user.page, async () => {
        for (const end = Date.now() + 10_000; Date.now() < end; )
          await user.page.mouse.wheel(0, 1500);
      }),
    );
    rows.push(await lastRow(user));
    await user.launched.close();
  }
  recordLongTasks(
    `Ten seconds of fast wheel scrolling, to row ${median(rows).toLocaleString('en-US')}`,
    runs,
  );
});

async function repeated(user: User, work: () => Promise<unknown>) {
  const runs = [];
  for (let run = 0; run < FEWER_RUNS; run++) runs.push(await longTasksDuring(user.page, work));
  await user.launched.close();
  return runs;
}

test('scrolling a wide grid', async () => {
  const client = await MongoClient.connect(URI);
  const kinds = [(n: number) => n, (n: number) => `text ${n}`, (n: number) => new Date(n * 1e7)];
  const wide = (row: number) =>
    Object.fromEntries(
      Array.from({ length: 149 }, (_, at) => [`field${at}`, kinds[at % 3](row + at)]),
    );
  await client
    .db('bench')
    .collection('wide')
    .insertMany(Array.from({ length: 10_000 }, (_, row) => wide(row)));
  const user = await open('wide');
  await expect(user.grid).toHaveAttribute('aria-colcount', /^15\d$/);
  await user.grid.hover();
  const runs = await repeated(user, async () => {
    for (const [right, down] of [
      [0, 600],
      [600, 0],
      [0, 600],
      [-600, -600],
    ])
      for (let turn = 0; turn < 35; turn++) await user.page.mouse.wheel(right, down);
  });
  recordLongTasks('Scrolling a grid of 150 columns, down and across', runs);
  await client.db('bench').collection('wide').drop();
  await client.close();
});

test('moving with the inspector open', async () => {
  const user = await open('ten_thousand');
  await (await user.cell(0, '_id')).click();
  await user.button('Inspector').click();
  await expect(user.page.getByRole('complementary', { name: 'Inspector' })).toContainText(
    'customer',
  );
  await user.grid.focus();
  const runs = await repeated(user, async () => {
    for (let row = 0; row < 120; row++) await user.page.keyboard.press('ArrowDown', { delay: 30 });
  });
  recordLongTasks('Moving through 120 rows with the inspector open', runs);
});

test('watching a busy collection', async () => {
  const server = await startMongod({ replicaSet: true });
  const client = await MongoClient.connect(server.uri);
  const busy = client.db('bench').collection('busy');
  await busy.insertMany(Array.from({ length: 500 }, (_, n) => ({ n, note: `order ${n}` })));
  const user = await open('busy', server.uri);
  await user.chooseMore('Watch changes');
  await expect(user.page.getByText('Watching busy')).toBeVisible();
  await user.page.waitForTimeout(1500);
  const runs = await repeated(user, async () => {
    for (let tenth = 0; tenth < 50; tenth++)
      await Promise.all([busy.updateMany({}, { $inc: { n: 1 } }), delay(100)]);
    await expect(user.page.getByText(/^update/i).first()).toBeVisible();
  });
  recordLongTasks('Watching a collection with up to 5,000 changes a second', runs);
  await client.close();
  await server.stop();
});

async function typingRuns(user: User) {
  const runs = [];
  for (let run = 0; run < RUNS; run++)
    runs.push(
      await longTasksDuring(user.page, () => user.page.keyboard.type(TYPED, { delay: 80 })),
    );
  return runs;
}

test('typing in a builder', async () => {
  const user = await open('ten_thousand');
  await user.textbox('Filter').fill(
    JSON.stringify({
      $or: Array.from({ length: 50 }, (_, at) => ({ 'customer.name': `name ${at}` })),
    }),
  );
  await user.button('Builder').click();
  await user.page.getByLabel('Value', { exact: true }).first().click();
  await user.page.waitForTimeout(1500);
  recordLongTasks('Typing in a builder of 50 conditions, preview live', await typingRuns(user));
  await expect(user.page.getByRole('region', { name: 'Preview', exact: true })).toContainText(
    TYPED,
  );
  await user.launched.close();
});

test('typing in a large document', async () => {
  const client = await MongoClient.connect(URI);
  const orders = await client.db('bench').collection('other').find().limit(1000).toArray();
  await client.db('bench').collection('large').insertOne({ title: '', orders });
  await client.close();
  const user = await open('large');
  await user.editDocument();
  for (const key of [
    'ControlOrMeta+Home',
    'ArrowDown',
    'ArrowDown',
    'End',
    'ArrowLeft',
    'ArrowLeft',
  ])
    await user.page.keyboard.press(key);
  await user.page.waitForTimeout(3000);
  recordLongTasks('Typing in a document of 1 MB, changes live', await typingRuns(user));
  await expect(user.editor).toContainText('$set');
  await user.launched.close();
});

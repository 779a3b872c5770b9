import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { launchApp } from '../support/app';
import { User } from '../support/user';
import { median, medians, RUNS, recordRatio, URI } from './figures';
import { DOCENT, emptyApp, measureLaunch, newProfile } from './process';

const OPEN = [URI, '--open', 'bench.ten_thousand'];

/** From the click to the paint of that collection's rows, in a tab that was not open. */
async function openByClick(user: User, name: string) {
  await user.page.waitForTimeout(700);
  const millis = await user.treeItem(name).evaluate(async (item: HTMLElement) => {
    const painted = new Promise<number>((resolve) =>
      new PerformanceObserver((marks) => resolve(marks.getEntries()[0].startTime)).observe({
        type: 'mark',
      }),
    );
    const start = performance.now();
    item.click();
    return (await painted) - start;
  });
  await user.page.keyboard.press('ControlOrMeta+W');
  return millis;
}

test('launch, memory and opening a collection', async () => {
  const [empty, emptyProfile, profile] = [emptyApp(), newProfile(), newProfile()];
  // Chromium fills its code cache over the first launches.
  for (let run = 0; run < 3; run++) await measureLaunch(DOCENT, profile, OPEN);
  await measureLaunch(empty, emptyProfile);
  const runs = [];
  for (let run = 0; run < RUNS; run++)
    runs.push([
      await measureLaunch(DOCENT, profile, OPEN),
      await measureLaunch(empty, emptyProfile),
      await measureLaunch(DOCENT, newProfile(), OPEN),
      await measureLaunch(empty, newProfile()),
    ]);
  const figure = (at: number, name: string) => median(runs.map((run) => run[at][name]));
  recordRatio(
    'Launch with `--open` to first rows, against an empty window',
    'ms',
    figure(0, 'millis'),
    figure(1, 'millis'),
    { atMost: 1.5 },
  );
  recordRatio(
    'The same, on the very first launch of both',
    'ms',
    figure(2, 'millis'),
    figure(3, 'millis'),
    { atMost: 1.5 },
  );
  recordRatio(
    'Memory with a grid open, against the empty window',
    'MB',
    figure(0, 'megabytes'),
    figure(1, 'megabytes'),
    { atMost: 1.3 },
  );

  const user = new User(await launchApp({ args: [URI, '--open', 'bench.other'] }));
  await expect(user.grid.getByRole('gridcell').first()).toBeVisible();
  const [small, large] = await medians(
    [() => openByClick(user, 'ten_thousand'), () => openByClick(user, 'million')],
    RUNS * 3,
  );
  await user.launched.close();
  recordRatio(
    'Click another collection, to its rows, against that launch',
    'ms',
    small,
    figure(1, 'millis'),
    { atMost: 0.12 },
  );
  recordRatio('First rows of 1,000,000 documents, against 10,000', 'ms', large, small, {
    atMost: 1.2,
  });
});

/** From the key to the paint of the last row's cells. */
async function jumpToEnd(user: User) {
  await expect(user.grid).toHaveAttribute('aria-rowcount', '1000001');
  await user.grid.focus();
  await user.page.waitForTimeout(700);
  const timing = await user.grid.evaluateHandle((grid) => ({
    millis: new Promise<number>((resolve) => {
      const watch = async ({ timeStamp }: Event) => {
        while (!grid.querySelector('[aria-rowindex="1000001"] [aria-colindex="2"]')?.textContent)
          await new Promise(requestAnimationFrame);
        setTimeout(() => resolve(performance.now() - timeStamp));
      };
      grid.addEventListener('keydown', (event) => event.key === 'End' && watch(event));
    }),
  }));
  await user.page.keyboard.press('ControlOrMeta+End');
  return timing.evaluate(({ millis }) => millis);
}

test('the last row', async () => {
  const client = await MongoClient.connect(URI);
  await client.db('bench').collection('million').createIndex({ placedAt: 1 });
  await client.db('admin').command({ fsync: 1 });
  const user = new User(await launchApp({ args: [URI, '--open', 'bench.other'] }));
  await expect(user.grid.getByRole('gridcell').first()).toBeVisible();
  const lastRow = (sortedBy?: string) => async () => {
    await user.treeItem('million').click();
    if (sortedBy) {
      await user.column(sortedBy).click();
      await expect(user.column(sortedBy)).toHaveAttribute('aria-sort', 'ascending');
    }
    const millis = await jumpToEnd(user);
    await user.page.keyboard.press('ControlOrMeta+W');
    return millis;
  };
  const [first, natural, indexed] = await medians(
    [() => openByClick(user, 'million'), lastRow(), lastRow('placedAt')],
    RUNS * 2 - 1,
  );
  await user.launched.close();
  await client.db('bench').collection('million').dropIndexes();
  await client.close();
  recordRatio('The last row of 1,000,000, against the first rows', 'ms', natural, first, {
    atMost: 2,
  });
  recordRatio('The same, sorted by an indexed field', 'ms', indexed, first, { atMost: 2 });
});

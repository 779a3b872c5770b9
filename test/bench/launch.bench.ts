import { expect, test } from '@playwright/test';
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
    { atMost: 2 },
  );
  recordRatio(
    'The same, on the very first launch of both',
    'ms',
    figure(2, 'millis'),
    figure(3, 'millis'),
    { atMost: 2 },
  );
  recordRatio(
    'Memory with a grid open, against the empty window',
    'MB',
    figure(0, 'megabytes'),
    figure(1, 'megabytes'),
    { atMost: 1.5 },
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
    { atMost: 0.15 },
  );
  recordRatio('First rows of 1,000,000 documents, against 10,000', 'ms', large, small, {
    atMost: 1.2,
  });
});

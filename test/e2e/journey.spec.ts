import { expect, test } from '@playwright/test';
import { travelers } from '../../electron/sample/data/travelers';
import { launchApp } from '../support/app';
import { openBuilder, previewOf } from '../support/builder';
import { sampleBytes, storedSample } from '../support/stored-sample';
import { User } from '../support/user';

test('from a first start to a saved edit: sample, browse, build a filter, edit', async () => {
  const seeded = travelers();
  const found = seeded.filter(
    ({ active, visits }) =>
      active && visits.some(({ country, times }) => country === 'Greece' && times >= 3),
  );
  const user = new User(await launchApp());
  try {
    await user.page.getByRole('button', { name: 'Open the sample database' }).click();
    await expect(user.grid).toBeVisible({ timeout: 30_000 });
    await user.treeItem('orders').click();
    await expect(user.column('status')).toBeVisible();
    await user.treeItem('travelers').click();
    await expect(await user.cell(0, 'name')).toHaveText(seeded[0].name);

    const shown = async () => JSON.parse(await previewOf(user).innerText());
    const filter = await openBuilder(user);
    await (await filter.condition('active')).pick('Value', 'true');
    await expect.poll(shown).toEqual({ active: true });
    const visit = await filter.condition('visits');
    await visit.condition('country', 'is', 'Greece');
    await expect
      .poll(shown)
      .toEqual({ active: true, visits: { $elemMatch: { country: 'Greece' } } });
    await visit.condition('times', 'is at least', '3');
    await user.page.getByRole('tab', { name: 'Canonical' }).click();
    await expect.poll(shown).toEqual({
      active: true,
      visits: { $elemMatch: { country: 'Greece', times: { $gte: { $numberInt: '3' } } } },
    });

    await user.button('Find').click();
    await expect(user.status).toContainText(`of ${found.length} documents`);
    await expect(await user.cell(0, 'email')).toHaveText(found[0].email);
    await user.editDocument();
    await user.replaceInEditor(found[0].email, 'moved@example.org');
    await user.save();
    await expect(await user.cell(0, 'email')).toHaveText('moved@example.org');
  } finally {
    await user.launched.close();
  }

  found[0].email = 'moved@example.org';
  expect(await storedSample(user.launched.userDataDir, 'travelers')).toEqual(sampleBytes(seeded));
});

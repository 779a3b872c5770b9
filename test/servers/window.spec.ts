import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { launchApp } from '../support/app';
import { User } from '../support/user';
import { MATRIX } from './matrix';

const uriFor = (port: number) => `mongodb://127.0.0.1:${port}/?directConnection=true`;

for (const [name, { start, weaker }] of Object.entries(MATRIX)) {
  test(`${name}: browse, filter, edit, save, undo, and read its limits`, async () => {
    const server = await start();
    const client = await MongoClient.connect(uriFor(server.directPort ?? server.port));
    const c = client.db('shop').collection<{ _id: number; name: string }>('c');
    await c.insertMany(['first', 'second'].map((word, _id) => ({ _id, name: word })));
    const names = async () =>
      (await c.find({}, { sort: { _id: 1 } }).toArray()).map((row) => row.name);
    const user = new User(await launchApp({ args: [uriFor(server.port), '--open', 'shop.c'] }));
    try {
      await expect(await user.cell(0, 'name')).toHaveText('first');
      await user.page.getByRole('textbox', { name: 'Filter' }).fill('{ name: "second" }');
      await user.button('Find').click();
      await expect(await user.cell(0, 'name')).toHaveText('second');
      await user.editDocument();
      await user.replaceInEditor('second', 'edited');
      await user.save();
      await expect.poll(names).toEqual(['first', 'edited']);
      await user.page.getByRole('button', { name: 'Undo', exact: true }).click();
      await expect.poll(names).toEqual(['first', 'second']);

      const limits = user.page.getByRole('button', { name: /server limit/ });
      await expect(limits).toHaveCount(Math.min(1, weaker.length));
      if (weaker.length === 0) return;
      await limits.click();
      await expect(user.page.getByLabel('Limits of this server').getByRole('listitem')).toHaveCount(
        weaker.length,
      );
    } finally {
      await user.launched.close();
      await client.close();
      await server.stop();
    }
  });
}

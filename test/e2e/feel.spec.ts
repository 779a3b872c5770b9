import { expect, test } from '@playwright/test';
import { COMMAND_LIST } from '../../core/contract/commands';
import { expectAccessible } from '../support/accessible';
import { launchApp } from '../support/app';
import { User } from '../support/user';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const PETS = [
  '{ _id: 1, name: "a", age: 3, visits: [{ vet: "x", fee: 1.5 }] }',
  '{ _id: 2, name: null, age: "4", visits: [] }',
];
const press = (keys: string) => bench.user.page.keyboard.press(keys);

async function fromPalette(name: string) {
  await press('ControlOrMeta+K');
  await bench.user.dialog.getByRole('combobox').fill(name);
  await press('Enter');
}

test('the native menu holds every command, and runs them', async () => {
  const { app, page } = bench.user.launched;
  const ids = await app.evaluate(({ Menu }) =>
    Menu.getApplicationMenu().items.flatMap(({ submenu }) => submenu.items.map(({ id }) => id)),
  );
  expect(ids).toEqual(expect.arrayContaining(COMMAND_LIST.map(([id]) => id)));
  await app.evaluate(({ Menu }) => Menu.getApplicationMenu().getMenuItemById('shortcuts').click());
  for (const [, { title }] of COMMAND_LIST.filter(([, { keys }]) => keys))
    await expect(page.getByRole('dialog')).toContainText(title.replace('…', ''));
  await press('Escape');
});

test('the palette reaches a collection that the tree has not listed, and every command that can run', async () => {
  await bench.client.db('far').collection('away').insertOne({ n: 1 });
  const user = await bench.open('palette', ...PETS);
  await press('ControlOrMeta+K');
  await expect(user.dialog.getByRole('option').first()).toBeVisible();
  const offered = await user.dialog.getByRole('option').locator('.grow').allInnerTexts();
  const missing = COMMAND_LIST.filter(([, { title }]) => !offered.includes(title)).map(
    ([id]) => id,
  );
  expect(missing.sort()).toEqual([
    'collapseAll',
    'dryRun',
    'expandAll',
    'followReference',
    'goBack',
    'goForward',
    'openAsTable',
    'openScriptFile',
    'palette',
    'redoBuilderChange',
    'reopenTab',
    'saveDocument',
    'saveScriptFile',
    'stop',
    'undoBuilderChange',
  ]);
  await user.dialog.getByRole('combobox').fill('far.aw');
  await user.dialog.getByRole('option', { name: 'far.away' }).click();
  await expect(user.column('n')).toBeVisible();
  await fromPalette('go to indexes');
  await expect(user.button('New index')).toBeVisible();
  await press('ControlOrMeta+W');
});

for (const theme of ['light', 'dark'] as const) {
  test(`no screen has a serious accessibility finding in the ${theme} theme`, {
    tag: '@long',
  }, async () => {
    const user = await bench.open(theme, ...PETS);
    await user.setSystemTheme(theme);
    await user.page.emulateMedia({ reducedMotion: 'reduce' });
    const check = async (shown) => {
      await expect(shown).toBeVisible();
      await expectAccessible(user);
    };
    const checkDialog = async (text: string) => {
      await check(user.dialog.getByText(text).first());
      await user.button('Close').click();
    };
    await check(user.grid);
    for (const view of ['Tree', 'JSON', 'Grid']) {
      await user.page.getByRole('radio', { name: view }).check();
      await check(user.page.getByRole('main').getByLabel('Documents', { exact: true }));
    }
    await user.editDocument();
    await check(user.editor);
    await user.button('Cancel').click();
    await user.button('Options').click();
    await user.find('{ Name: "a", age: 3 }');
    await check(user.button('Use name'));
    await user.button('Explain').click();
    await checkDialog('Create this index');
    await user.button('Clear').click();
    await user.openSection('Aggregate');
    for (const stage of [
      /Keep matching/,
      /Group and total/,
      /Join another/,
      /Keep the first few/,
    ]) {
      await user.addStage(stage);
    }
    await check(user.page.getByRole('region', { name: 'Output' }).nth(1));
    await user.openSection('Indexes');
    await check(user.page.getByRole('row', { name: /_id_/ }));
    await user.button('New index').click();
    await checkDialog('Unique');
    await user.openSection('Schema');
    await check(user.page.getByText('Mixed types').first());
    await user.button('Classes').click();
    await checkDialog('BsonId');
    await user.openSection('Validation');
    await user.button('Generate from the data').click();
    await check(user.page.getByText('Every document passes'));
    await fromPalette('Read C#');
    await user.textbox('C# code').fill('x => x.Name == wanted');
    await checkDialog('Fill in the values');
    for (const [keys, text] of [
      ['ControlOrMeta+,', 'Time zone'],
      ['F1', 'Zoom in'],
      ['ControlOrMeta+K', 'Commands'],
    ]) {
      await press(keys);
      await checkDialog(text);
    }
  });
}

test('the welcome screen has no serious accessibility finding', async () => {
  const user = new User(await launchApp());
  try {
    await expect(user.button(/^Open the sample database/)).toBeVisible();
    await expectAccessible(user);
  } finally {
    await user.launched.close();
  }
});

test('the theme, the zoom and the sizes of the window and its panels come back', async () => {
  let user = await bench.open('sizes', ...PETS);
  await user.setSystemTheme('light');
  await user.setWindowSize(1200, 700);
  await press('ControlOrMeta+,');
  await user.dialog.getByRole('radio', { name: 'Dark' }).check();
  await user.button('Close').click();
  await press('ControlOrMeta+=');
  const look = () =>
    user.page.evaluate(() => ({
      theme: document.documentElement.dataset.theme,
      zoom: devicePixelRatio.toFixed(1),
      width: innerWidth,
      sidebar: document.querySelector('nav').offsetWidth,
    }));
  await expect.poll(look).toMatchObject({ theme: 'dark', zoom: '1.1' });
  const before = await look();
  await user.page.getByRole('separator', { name: 'Resize the sidebar' }).press('ArrowRight');
  await expect.poll(async () => (await look()).sidebar).toBeGreaterThan(before.sidebar);
  await user.page.evaluate(() => new Promise(requestAnimationFrame));
  const chosen = await look();
  user = await bench.restart();
  await expect(user.grid).toBeVisible();
  await expect.poll(look).toEqual(chosen);
});

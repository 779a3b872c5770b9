// Follows docs/tour.md. `npm run pictures` runs this test to retake the manual's pictures.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type Locator, test } from '@playwright/test';
import { companies } from '../../electron/sample/data/companies';
import { travelers } from '../../electron/sample/data/travelers';
import { launchApp } from '../support/app';
import { previewOf, Rows } from '../support/builder';
import { sampleBytes, storedSample } from '../support/stored-sample';
import { User } from '../support/user';

const DOCS = join(__dirname, '..', '..', 'docs');
const sections = readFileSync(join(DOCS, 'tour.md'), 'utf8')
  .split(/^## \d+\. |^## Where to go next.*/ms)
  .slice(1, -1);

let user: User;
let section = '';
const usedLabels = new Set<string>();

/** Marks a label of the window that the current section must name in bold. */
function label(text: string) {
  usedLabels.add(text);
  return text;
}

/** Marks a value that the current section must contain. */
function quoted(text: string) {
  expect(section).toContain(text);
  return text;
}

/** Runs the page's next section, and checks that its bold words are the labels that were used. */
function step(heading: string, follow: () => Promise<void>) {
  return test.step(heading, async () => {
    section = sections.shift() ?? '';
    expect(section.split('\n')[0].trim()).toBe(heading);
    usedLabels.clear();
    await follow();
    const bold = [...section.matchAll(/\*\*([^*]+)\*\*/g)].map(([, text]) => text);
    expect(new Set(bold)).toEqual(usedLabels);
  });
}

async function picture(name: string, part?: Locator) {
  const path = join(DOCS, quoted(`images/${name}.png`));
  if (!test.info().config.metadata.takesPictures) return;
  await user.page.mouse.move(0, 0);
  await (part ?? user.page).screenshot({ path, animations: 'disabled' });
}

const region = (name: string) => user.page.getByRole('region', { name, exact: true });

/** Drags the preview's left edge, so that the picture shows whole lines of C#. */
async function widenPreview() {
  const { x, y } = await previewOf(user).boundingBox();
  await user.page.mouse.move(x - 1, y + 20);
  await user.page.mouse.down();
  await user.page.mouse.move(x - 150, y + 20);
  await user.page.mouse.up();
}

async function openSample() {
  await user.page.getByRole('button', { name: label('Open the sample database') }).click();
  await expect(user.grid).toBeVisible({ timeout: 30_000 });
  await user.treeItem(label('travelers')).click();
  for (const view of ['Tree', 'JSON', 'Grid']) {
    await user.page.getByRole('radio', { name: label(view), exact: true }).check();
  }
  await expect(await user.cell(0, 'name')).toHaveText(travelers()[0].name);
}

const regulars = travelers().filter(({ visits }) =>
  visits.some(({ country, times }) => country === 'Greece' && times >= 3),
);

async function buildFilter() {
  await user.button(label('Builder')).click();
  const visit = await Rows.filter(user).condition(quoted('visits'));
  await expect(visit.input('Operator')).toHaveValue(label('has an element where'));
  await visit.condition(quoted('country'), label('is'), quoted('Greece'));
  await expect(visit.button('Add condition')).toHaveText(label('Condition'));
  await visit.condition(quoted('times'), label('is at least'), '3');
  await user.button(label('Find')).click();
  await expect(user.status).toContainText(quoted(`${regulars.length} documents`));
  quoted(await user.textbox('Filter').inputValue());
  await user.page.getByRole('tab', { name: label('C#') }).click();
  await expect(previewOf(user)).toContainText('ElemMatch');
  await widenPreview();
  await picture('filter');
}

async function editDocument() {
  await user.button(label('Edit document')).click();
  await user.replaceInEditor(regulars[0].email, quoted('moved@example.org'));
  await user.page.keyboard.press('ControlOrMeta+Home');
  await expect(user.editor).toContainText('$set');
  await picture('edit', user.editor);
  await user.button(label('Save')).click();
  await expect(await user.cell(0, 'email')).toHaveText('moved@example.org');
  await user.dismissToasts();
}

const robotics = companies().filter(({ industry }) => industry === 'Robotics');
const withEngineers = robotics.filter(({ departments }) =>
  departments.some(({ name }) => name === 'Engineering'),
);

async function buildUpdate() {
  await user.treeItem(label('companies')).click();
  await expect(user.column('industry')).toBeVisible();
  await user.openSection(label('Update'));
  await Rows.filter(user).condition(quoted('industry'), undefined, quoted('Robotics'));
  const path = quoted('departments.teams.members.level');
  const row = await Rows.update(user).change(path, label('increase by'), { Amount: '1' });
  for (const [array, field, value] of [
    ['departments', 'name', 'Engineering'],
    ['members', 'role', 'Lead'],
  ]) {
    await row.pick(`Elements of ${array}`, label('elements where'));
    await row.part(`In ${array}`).condition(quoted(field), undefined, quoted(value));
  }
  await expect(row.input('Elements of teams')).toHaveValue(label('every element'));
  quoted(await user.textbox('Update').inputValue());
  quoted(await user.textbox('Element conditions').inputValue());
  const effect = region(label('Effect'));
  await expect(effect).toContainText(quoted(`${robotics.length} matched`));
  await expect(effect).toContainText('.level');
  await user.page.getByRole('tab', { name: 'Shell' }).click();
  await picture('update');
}

async function runUpdate() {
  await user.button(label('Run update…')).click();
  await user.button(label('Update'), user.dialog).click();
  await expect(region('Result')).toContainText(quoted(`${withEngineers.length} modified`));
}

async function undoUpdate() {
  await user.button(label('Undo'), region('Result')).click();
  await expect(user.dialog).toContainText(quoted(`${withEngineers.length} to restore`));
  await picture('undo', user.dialog);
  await user.button(label('Undo'), user.dialog).click();
  await expect(user.notifications).toContainText('Undone.');
  await user.status.getByRole('link', { name: label('Undo history') }).click();
  await expect(user.dialog.getByRole('option')).toContainText([/undone/, /travelers/]);
}

test('the tour can be followed as it is written', async () => {
  user = new User(await launchApp());
  try {
    await user.setWindowSize(1360, 720);
    await user.setSystemTheme('light');
    await step('Open the sample', openSample);
    await step('Build a filter', buildFilter);
    await step('Edit a document', editDocument);
    await step('Build an update of nested arrays', buildUpdate);
    await step('Run the update', runUpdate);
    await step('Undo it', undoUpdate);
    expect(sections).toEqual([]);
  } finally {
    await user.launched.close();
  }
  const stored = await storedSample(user.launched.userDataDir, 'companies');
  expect(stored).toEqual(sampleBytes(companies()));
});

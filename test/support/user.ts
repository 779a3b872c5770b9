import { expect, type Locator, type Page } from '@playwright/test';
import { visibleName } from '../../core/display/visible-name';
import type { LaunchedApp } from './app';

/** What a person does in the window, by the names that they see. */
export class User {
  readonly page: Page;

  constructor(readonly launched: LaunchedApp) {
    this.page = launched.page;
  }

  button(name: string | RegExp, within: Page | Locator = this.page) {
    return within.getByRole('button', { name, exact: true });
  }

  textbox(name: string, within: Page | Locator = this.page) {
    return within.getByRole('textbox', { name, exact: true });
  }

  get dialog() {
    return this.page.getByRole('dialog').last();
  }

  get grid() {
    return this.page.getByRole('grid', { name: 'Documents' });
  }

  get status() {
    return this.page.getByRole('contentinfo');
  }

  get notifications() {
    return this.page.getByRole('region', { name: 'Notifications' });
  }

  /** Once Monaco has loaded, the page also holds its two empty alerts. */
  get alert() {
    return this.page.getByRole('alert').and(this.page.locator(':not(.monaco-alert)'));
  }

  get editor() {
    return this.page.getByRole('complementary', { name: 'Editor' });
  }

  treeItem(name: string) {
    return this.page.getByRole('navigation').getByRole('treeitem', { name, exact: true });
  }

  column(name: string) {
    return this.grid.getByRole('columnheader', { name, exact: true });
  }

  /** Rows count from 0. */
  async cell(row: number, column: string) {
    const index = await this.column(column).getAttribute('aria-colindex');
    return this.grid.locator(`[aria-rowindex="${row + 2}"] [aria-colindex="${index}"]`);
  }

  async choose(...labels: (string | RegExp)[]) {
    for (const name of labels) await this.page.getByRole('menuitem', { name, exact: true }).click();
  }

  async chooseMore(label: string) {
    await this.button('More actions').click();
    await this.choose(label);
  }

  async addStage(name: string | RegExp) {
    await this.button('Add stage').click();
    await this.page.getByRole('option', { name }).click();
  }

  async openSection(name: string) {
    await this.page.getByRole('tablist', { name: 'Sections' }).getByRole('tab', { name }).click();
  }

  /** Opens a collection that a second client may just have made. */
  async openCollection(name: string) {
    await this.page
      .getByRole('navigation')
      .locator('[aria-level="1"][aria-expanded="true"]')
      .last()
      .click({ button: 'right' });
    await this.choose('Refresh');
    const search = this.page.getByRole('searchbox', { name: 'Search collections' });
    await search.fill(name);
    await this.treeItem(name).click();
    await search.fill('');
    await expect(
      this.page.getByRole('tab', { name: visibleName(name), selected: true }).first(),
    ).toBeVisible();
  }

  async find(filter: string) {
    await this.textbox('Filter').fill(filter);
    await this.button('Find').click();
  }

  async editDocument() {
    await this.button('Edit document').click();
    await expect(this.textbox('Document editor')).toBeFocused();
  }

  async clipboard() {
    return this.launched.app.evaluate(({ clipboard }) => clipboard.readText());
  }

  async paste(text: string) {
    await this.launched.app.evaluate(({ clipboard }, value) => clipboard.writeText(value), text);
    await this.page.keyboard.press('ControlOrMeta+V');
  }

  /** Monaco draws only the lines in view, so its text is read through the clipboard. */
  async editorText(name = 'Document editor') {
    await this.textbox(name).focus();
    await this.launched.app.evaluate(({ clipboard }) => clipboard.clear());
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.page.keyboard.press('ControlOrMeta+C');
    await expect.poll(() => this.clipboard()).not.toBe('');
    return this.clipboard();
  }

  async setEditorText(text: string, name = 'Document editor') {
    await this.textbox(name).focus();
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.paste(text);
  }

  async replaceInEditor(from: string, to: string) {
    const text = await this.editorText();
    expect(text).toContain(from);
    await this.setEditorText(text.replace(from, () => to));
  }

  async save() {
    await this.button('Save').click();
    await expect(this.button('Save')).toBeHidden();
  }

  async editCell(row: number, column: string, text: string) {
    await (await this.cell(row, column)).dblclick();
    await this.textbox('Value').fill(text);
    await this.page.keyboard.press('Enter');
  }

  /** Agrees to an undo that shows itself first, once it says what is expected. */
  async confirmUndo(expected: string | RegExp) {
    const dialog = this.page.getByRole('dialog', { name: 'Undo this write?' });
    await expect(dialog).toContainText(expected);
    await this.button('Undo', dialog).click();
  }

  async dismissToasts() {
    const dismiss = this.button('Dismiss', this.notifications);
    while ((await dismiss.count()) > 0) await dismiss.first().click();
  }

  async setWindowSize(width: number, height: number) {
    await this.launched.app.evaluate(
      ({ BrowserWindow }, size) =>
        BrowserWindow.getAllWindows()[0]?.setContentSize(size.width, size.height),
      { width, height },
    );
    await expect.poll(() => this.page.evaluate(() => innerWidth)).toBe(width);
  }

  /** The theme follows the system unless a test has chosen one in the settings. */
  async setSystemTheme(colorScheme: 'light' | 'dark') {
    await this.page.emulateMedia({ colorScheme });
    await expect(this.page.locator('html')).toHaveAttribute('data-theme', colorScheme);
  }
}

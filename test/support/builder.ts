import { expect, type Locator } from '@playwright/test';
import type { User } from './user';

/** A value to type, a list of them, or a document by its fields. */
export type Entry = string | Entry[] | { [name: string]: string };

/** A builder, or a part of one, worked with the mouse. Only values and new names are typed. */
export class Rows {
  constructor(
    readonly user: User,
    readonly root: Locator,
  ) {}

  static filter = (user: User) =>
    new Rows(user, user.page.getByRole('region', { name: 'Conditions', exact: true }));

  static update = (user: User) =>
    new Rows(user, user.page.getByRole('region', { name: 'Changes', exact: true }));

  input = (name: string) => this.root.getByRole('combobox', { name, exact: true }).first();
  button = (name: string | RegExp) => this.user.button(name, this.root).first();
  checkbox = (name: string) => this.root.getByRole('checkbox', { name, exact: true }).first();
  parts = (name: string) => this.root.getByRole('group', { name, exact: true });
  part = (name: string, at = -1) => new Rows(this.user, this.parts(name).nth(at));

  async pick(input: string, choice: string) {
    await this.input(input).click();
    await this.user.page.getByRole('option', { name: choice, exact: true }).click();
  }

  /** Clicks a button that opens a menu, and chooses from it. */
  async menu(button: string | RegExp, ...entries: string[]) {
    await this.button(button).click();
    await this.user.choose(...entries);
    await expect(this.user.page.getByRole('menu')).toHaveCount(0);
  }

  async type(input: string, text: string) {
    await this.input(input).fill(text);
    await this.input(input).blur();
  }

  /** The row that has the focus, or else the last. It stays that row as others are added. */
  private async hold(kind: string) {
    const focused = this.parts(kind).filter({ has: this.user.page.locator(':focus') });
    const row = (await focused.count()) > 0 ? focused.last() : this.parts(kind).last();
    const id = await row.getAttribute('data-row');
    return new Rows(this.user, this.user.page.locator(`[data-row="${id}"]`));
  }

  /** Fills in the blank row, or a new one. */
  private async next(kind: 'Condition' | 'Change', picker: string) {
    const last = this.part(kind).input(picker);
    const isBlank = ['', 'the element'].includes(await last.inputValue());
    if (isBlank) await last.focus();
    else await this.button(`Add ${kind.toLowerCase()}`).click();
    return this.hold(kind);
  }

  async condition(field: string, operator?: string, entry?: Entry) {
    const row = await this.next('Condition', 'Field');
    await row.pick('Field', field);
    return row.finish(operator, entry);
  }

  async change(path: string, operator?: string, entry?: Entry, { isNew = false } = {}) {
    const row = await this.next('Change', 'Path');
    if (isNew) await row.type('Path', path);
    else await row.pick('Path', path);
    return row.finish(operator, entry);
  }

  /** Chooses "elements where" for an array of the row's path, and gives their conditions. */
  async elementsWhere(array: string) {
    await this.pick(`Elements of ${array}`, 'elements where');
    return this.part(`In ${array}`);
  }

  async finish(operator?: string, entry?: Entry) {
    if (operator && (await this.input('Operator').inputValue()) !== operator) {
      await this.pick('Operator', operator);
    }
    if (Array.isArray(entry)) {
      for (const [at, item] of entry.entries()) {
        if (at > 0) await this.button('Add value').click();
        await this.enter(`Value ${at + 1}`, item);
      }
    } else if (typeof entry === 'string') await this.type('Value', entry);
    else for (const [label, text] of Object.entries(entry ?? {})) await this.type(label, text);
    return this;
  }

  private async enter(label: string, entry: Entry) {
    if (typeof entry === 'string') return this.type(label, entry);
    for (const [name, text] of Object.entries(entry)) {
      await this.part(label).type(`Value of ${name}`, text);
    }
  }
}

export async function openBuilder(user: User) {
  await user.button('Builder').click();
  return Rows.filter(user);
}

export const previewOf = (user: User) =>
  user.page.getByRole('region', { name: 'Preview', exact: true });

/** Runs the update past its confirmation, and gives the result. */
export async function runUpdate(user: User, typedName?: string) {
  await user.button('Run update…').click();
  if (typedName) await user.dialog.getByRole('textbox').fill(typedName);
  await user.button(/^(Update|Insert)$/, user.dialog).click();
  return user.page.getByRole('region', { name: 'Result', exact: true });
}

import { useMemo } from 'react';
import type { BsonDocument } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { rethrowUnless } from '../../../core/errors';
import type { ShellCommand } from '../../../core/syntax';
import {
  commandToForm,
  DEFAULT_UPDATE_OPTIONS,
  printUpdateText,
  type UpdateCommand,
  type UpdateForm,
  type UpdateOptions,
  updateFromCommand,
} from '../../../core/update';
import { showSection } from '../screens';
import { useSettings } from '../settings';
import { updateTab } from '../workspace';

function optionsIn(stored = '{}'): UpdateOptions {
  try {
    return { ...DEFAULT_UPDATE_OPTIONS, ...JSON.parse(stored) };
  } catch (error) {
    rethrowUnless(error, SyntaxError);
    return DEFAULT_UPDATE_OPTIONS;
  }
}

function readUpdateForm({ query: { filter, collation, hint }, texts }: Tab): UpdateForm {
  const { update = '', arrayFilters = '', updateOptions } = texts;
  return { ...optionsIn(updateOptions), filter, collation, hint, update, arrayFilters };
}

export const useUpdateForm = (tab: Tab): UpdateForm => useMemo(() => readUpdateForm(tab), [tab]);

/** `more` is stored beside the form, in the same step. */
export function changeForm(tabId: string, change: Partial<UpdateForm>, more?: Tab['texts']): void {
  updateTab(tabId, (tab) => {
    const { filter, collation, hint, update, arrayFilters, ...options } = {
      ...readUpdateForm(tab),
      ...change,
    };
    const updateOptions = JSON.stringify(options);
    return {
      query: { ...tab.query, filter, collation, hint },
      texts: { ...tab.texts, ...more, update, arrayFilters, updateOptions },
    };
  });
}

/** Replaces the tab's update and its array filters. The filter and the options stay. */
export function replaceUpdate(
  tabId: string,
  update: UpdateCommand['update'],
  arrayFilters: readonly BsonDocument[] = [],
): void {
  changeForm(tabId, printUpdateText({ update, arrayFilters }, useSettings.getState()));
}

/** Replaces everything: the filter, the update and the options. */
export function replaceCommand(tabId: string, command: UpdateCommand): void {
  changeForm(tabId, commandToForm(command, useSettings.getState()));
}

/** Opens a pasted `db.x.updateMany(...)` in the Update section. It runs nothing. */
export function fillFromCommand(tabId: string, command: ShellCommand): void {
  replaceCommand(tabId, updateFromCommand(command));
  showSection(tabId, 'update');
}

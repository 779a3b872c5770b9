import type { BsonDocument } from '../../../core/bson';
import type { QueryText, Tab } from '../../../core/contract';
import {
  type CompiledQuery,
  compileQuery,
  filledParts,
  isFindCommand,
  queryFromCommand,
} from '../../../core/query';
import { parseCommand, printDocument, type ShellCommand } from '../../../core/syntax';
import { reportError } from '../../app/api';
import { useSettings } from '../../app/settings';
import { updateTab } from '../../app/workspace';
import { showToast } from '../../ui/overlays';

const compiled = new WeakMap<QueryText, CompiledQuery>();

/** Compiled once per text, however many views ask. */
export function compiledQuery(text: QueryText): CompiledQuery {
  const result = compiled.get(text) ?? compileQuery(text);
  compiled.set(text, result);
  return result;
}

export function changeQuery(tabId: string, change: Partial<QueryText>): void {
  updateTab(tabId, ({ query }) => ({ query: { ...query, ...change } }));
}

export function setFilter(tabId: string, filter: BsonDocument): void {
  const { uuidOrder } = useSettings.getState();
  const text =
    filter.fields.length === 0 ? '' : printDocument(filter, 'shell', { indent: 0, uuidOrder });
  changeQuery(tabId, { filter: text });
}

function commandIn(text: string): ShellCommand | undefined {
  try {
    return parseCommand(text);
  } catch {
    // The input that holds the text shows this error at its position.
    return undefined;
  }
}

/** Fills the inputs from `db.x.find(...)`. Text that is `refused` must not run in any form. */
export function spreadCommand(tab: Tab, text: string): 'spread' | 'refused' | 'no-command' {
  const command = commandIn(text);
  if (!command || !isFindCommand(command)) return 'no-command';
  try {
    const query = queryFromCommand(command, useSettings.getState().uuidOrder);
    updateTab(tab.id, { query, optionsOpen: filledParts(query).some((part) => part !== 'filter') });
  } catch (error) {
    reportError(error);
    return 'refused';
  }
  const { collection } = tab.target;
  if (command.collection !== collection) {
    showToast({
      tone: 'info',
      message: `The query names ${command.collection}, but runs on ${collection}.`,
    });
  }
  return 'spread';
}

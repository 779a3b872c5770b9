import type { BsonDocument } from '../../../core/bson';
import type { QueryText, Tab } from '../../../core/contract';
import { DocentError, rethrowUnless } from '../../../core/errors';
import {
  type CompiledQuery,
  compileQuery,
  filledParts,
  isFindCommand,
  queryFromCommand,
} from '../../../core/query';
import { parseCommand, printDocument, type ShellCommand } from '../../../core/syntax';
import { isUpdateCommand } from '../../../core/update/command';
import { reportError } from '../../app/api';
import { useSettings } from '../../app/settings';
import { updateTab } from '../../app/workspace';
import { showToast } from '../../ui/overlays';
import { looksLikeCSharp, openCSharp } from '../code';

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
  } catch (error) {
    rethrowUnless(error, DocentError);
    // The input that holds the text shows this error at its position.
    return undefined;
  }
}

function noteOtherCollection({ target: { collection } }: Tab, command: ShellCommand): void {
  if (command.collection === collection) return;
  showToast({
    tone: 'info',
    message: `The query names ${command.collection}, but runs on ${collection}.`,
  });
}

/**
 * Fills the inputs from `db.x.find(...)`, or the Update section from an update. C# opens in its dialog.
 * Text that is `refused` must not run in any form.
 */
export function spreadCommand(tab: Tab, text: string): 'spread' | 'refused' | 'no-command' {
  if (looksLikeCSharp(text)) {
    openCSharp(tab.id, text);
    return 'spread';
  }
  const command = commandIn(text);
  if (command && isUpdateCommand(command)) {
    import('../update')
      .then(({ fillFromCommand }) => fillFromCommand(tab.id, command))
      .then(() => noteOtherCollection(tab, command), reportError);
    return 'spread';
  }
  if (!command || !isFindCommand(command)) return 'no-command';
  try {
    const query = queryFromCommand(command, useSettings.getState().uuidOrder);
    updateTab(tab.id, { query, optionsOpen: filledParts(query).some((part) => part !== 'filter') });
  } catch (error) {
    reportError(error);
    return 'refused';
  }
  noteOtherCollection(tab, command);
  return 'spread';
}

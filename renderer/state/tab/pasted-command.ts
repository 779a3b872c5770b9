import type { Tab, Target } from '../../../core/contract';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { filledParts, isFindCommand, queryFromCommand } from '../../../core/query';
import { parseCommand, type ShellCommand } from '../../../core/syntax';
import { isUpdateCommand } from '../../../core/update/command';
import { showToast } from '../../ui/overlays';
import { reportError } from '../api';
import { useSettings } from '../settings';
import { formatNamespace, sameTarget } from '../target';
import { getTab, openTab, updateTab } from '../workspace';
import { looksLikeCSharp, openCSharp } from './csharp';

const isPipeline = ({ calls }: ShellCommand): boolean =>
  ['aggregate', 'distinct'].includes(calls[0]?.method ?? '');

/** The command in a text, if one of the sections can take it. */
export function parsePastedCommand(text: string): ShellCommand | undefined {
  try {
    const command = parseCommand(text);
    const fits =
      command && (isFindCommand(command) || isUpdateCommand(command) || isPipeline(command));
    return fits ? command : undefined;
  } catch (error) {
    rethrowUnless(error, DocentError);
    // The input that holds the text shows this error at its position.
    return undefined;
  }
}

/** The collection that a command names, unless that is `here`. */
export function otherTargetNamed(here: Target, command: ShellCommand): Target | undefined {
  const { database = here.database, collection } = command;
  const named = { ...here, database, collection };
  return sameTarget(named, here) ? undefined : named;
}

/** Puts a command into the section that can run it. A find is filled in before this returns. */
function fillTab(tabId: string, command: ShellCommand, text: string): Promise<void> {
  if (isUpdateCommand(command))
    return import('./update').then(({ fillFromCommand }) => fillFromCommand(tabId, command));
  if (isPipeline(command))
    return import('./pipeline').then(({ fillFromText }) => fillFromText(tabId, text));
  const query = queryFromCommand(command, useSettings.getState().uuidOrder);
  updateTab(tabId, { query, optionsOpen: filledParts(query).some((part) => part !== 'filter') });
  return Promise.resolve();
}

/** Opens a command in a new tab, so that no other tab's work is replaced. It writes nothing. */
export async function openCommand(target: Target, text: string): Promise<void> {
  const command = parsePastedCommand(text);
  if (command) await fillTab(openTab(target, { another: true }), command, text);
}

/** Empties every text that consists of this command. */
const withoutCommand = <Texts extends Record<string, string>>(
  texts: Texts,
  command: string,
): Texts => ({
  ...texts,
  ...Object.fromEntries(
    Object.keys(texts).flatMap((key) => (texts[key] === command ? [[key, '']] : [])),
  ),
});

function offerNamedCollection(before: Tab, command: ShellCommand, text: string): void {
  const named = otherTargetNamed(before.target, command);
  // The Aggregate section shows its own notice about the other collection.
  if (!named || isPipeline(command)) return;
  const { id, section, optionsOpen } = before;
  const filled = getTab(id);
  const move = (): void => {
    openCommand(named, text).catch(reportError);
    // The command was not meant for this tab, so the tab gets back what it held.
    const now = getTab(id);
    if (now?.query !== filled?.query || now?.texts !== filled?.texts) return;
    const query = withoutCommand(before.query, text);
    const texts = withoutCommand(before.texts, text);
    updateTab(id, { section, optionsOpen, query, texts });
  };
  showToast({
    tone: 'warning',
    message: `The command names ${formatNamespace(named)}, but this tab runs it on ${formatNamespace(before.target)}.`,
    action: { label: 'Open it there', run: move },
  });
}

/**
 * Fills the tab from a find, an update or a pipeline in shell syntax. C# opens in its dialog.
 * Text that is `refused` must not run in any form.
 */
export function applyPastedCommand(tab: Tab, text: string): 'spread' | 'refused' | 'no-command' {
  if (looksLikeCSharp(text)) {
    openCSharp(tab.id, text);
    return 'spread';
  }
  const command = parsePastedCommand(text);
  if (!command) return 'no-command';
  try {
    fillTab(tab.id, command, text).then(
      () => offerNamedCollection(tab, command, text),
      reportError,
    );
    return 'spread';
  } catch (error) {
    reportError(error);
    return 'refused';
  }
}

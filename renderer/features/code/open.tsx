import type { Tab, Target } from '../../../core/contract';
import { useCommand } from '../../app/commands';
import { setTabText } from '../../app/workspace';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';

const CSharpDialog = onDemand(async () => (await import('./CSharpDialog')).CSharpDialog);
const ModelsDialog = onDemand(async () => (await import('./ModelsDialog')).ModelsDialog);

const SIGNS_OF_CSHARP =
  /\bBuilders\s*<|\bBsonDocument\b|\b(Query|Update)(<\w+>)?\s*\.[A-Z]|\w\s*=>/;
/** A filter or a shell command may mention those too, in a string or a pattern. */
const START_OF_SHELL = /^(\s|\/\/.*\n)*([{["']|\/[^/]|db\s*[.[](?!GetCollection<))/;

export const looksLikeCSharp = (text: string): boolean =>
  SIGNS_OF_CSHARP.test(text) && !START_OF_SHELL.test(text);

/** The tab keeps the code, so that closing the dialog loses nothing. */
export function openCSharp(tabId: string, pasted?: string): void {
  if (pasted !== undefined) setTabText(tabId, 'csharp', pasted);
  void openDialog((close) => <CSharpDialog tabId={tabId} onClose={close} />);
}

export function openModels(target: Target): void {
  void openDialog((close) => <ModelsDialog target={target} onClose={close} />);
}

export function useCodeCommands({ id, target }: Tab): void {
  useCommand('readCSharp', () => openCSharp(id));
  useCommand('generateClasses', () => openModels(target));
}

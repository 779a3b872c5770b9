import type { Tab, Target } from '../../../core/contract';
import { useCommand } from '../../app/commands';
import { setTabText } from '../../app/workspace';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';

const CSharpDialog = onDemand(async () => (await import('./CSharpDialog')).CSharpDialog);
const ModelsDialog = onDemand(async () => (await import('./ModelsDialog')).ModelsDialog);

/** Shell syntax and JSON have none of these outside their strings. */
export const looksLikeCSharp = (text: string): boolean =>
  /\bBuilders\s*<|\bBsonDocument\b|\b(Query|Update)(<\w+>)?\s*\.[A-Z]|^\s*\w+\s*=>/.test(
    text.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, '""'),
  );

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

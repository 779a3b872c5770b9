import { showDialog } from '../screens';
import { setTabText } from '../workspace';

const SIGNS_OF_CSHARP =
  /\bBuilders\s*<|\bBsonDocument\b|\b(Query|Update)(<\w+>)?\s*\.[A-Z]|\w\s*=>/;
/** A filter or a shell command may mention those too, in a string or a pattern. */
const START_OF_SHELL = /^(\s|\/\/.*\n)*([{["']|\/[^/]|db\s*[.[](?!GetCollection<))/;

export const looksLikeCSharp = (text: string): boolean =>
  SIGNS_OF_CSHARP.test(text) && !START_OF_SHELL.test(text);

/** The tab keeps the code, so that closing the dialog loses nothing. */
export function openCSharp(tabId: string, pasted?: string): void {
  if (pasted !== undefined) setTabText(tabId, 'csharp', pasted);
  void showDialog('readCSharp', { tabId });
}

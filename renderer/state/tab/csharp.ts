import { showDialog } from '../screens';
import { setTabText } from '../workspace';

const SIGNS_OF_CSHARP =
  /\bBuilders\s*<|\bBsonDocument\b|\b(Query|Update)(<\w+>)?\s*\.[A-Z]|[\w)]\s*=>|\.(Find|Aggregate|AsQueryable|CountDocuments|(Insert|Update|Replace|Delete)(One|Many))\w*\s*[(<]|\b(public|internal) [\w ]*(class|record) |\bfrom \w+ in /;
/**
 * Shell syntax can contain the signs of C# inside a string or a pattern, so its start is checked
 * too.
 */
const START_OF_SHELL = /^(\s|\/\/.*\n)*([{["']|\/[^/]|db\s*[.[](?!GetCollection<))/;

export const looksLikeCSharp = (text: string): boolean =>
  SIGNS_OF_CSHARP.test(text) && !START_OF_SHELL.test(text);

/** The tab keeps the code, so that closing the dialog loses nothing. */
export function openCSharp(tabId: string, pasted?: string): void {
  if (pasted !== undefined) setTabText(tabId, 'csharp', pasted);
  void showDialog('readCSharp', { tabId });
}

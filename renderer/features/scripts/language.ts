import 'monaco-editor/languages/definitions/javascript/register';
import { positionInScript, SHELL_METHODS } from '../../../core/scripts/completion';
import { shellCollection } from '../../../core/update/shell';
import { completeFromVocabulary, monaco } from '../../widgets/code/monaco/setup';

export const SCRIPT_LANGUAGE = 'javascript';

/** The collections that each open script completes. */
export const scriptCollections = new WeakMap<monaco.editor.ITextModel, readonly string[]>();

const LINES_OF_CONTEXT = 200;

export const textBefore = (
  model: monaco.editor.ITextModel,
  lineNumber: number,
  column: number,
): string =>
  model.getValueInRange(
    new monaco.Range(Math.max(1, lineNumber - LINES_OF_CONTEXT), 1, lineNumber, column),
  );

completeFromVocabulary(SCRIPT_LANGUAGE);

monaco.languages.registerCompletionItemProvider(SCRIPT_LANGUAGE, {
  triggerCharacters: ['.'],
  provideCompletionItems(model, at): monaco.languages.CompletionList {
    const { startColumn } = model.getWordUntilPosition(at);
    const range = new monaco.Range(at.lineNumber, startColumn, at.lineNumber, at.column);
    const before = textBefore(model, at.lineNumber, startColumn);
    const position = positionInScript(before);
    const { CompletionItemKind: Kind, CompletionItemInsertTextRule: Rule } = monaco.languages;
    const methods = (names: readonly string[]): monaco.languages.CompletionItem[] =>
      names.map((label) => ({
        label,
        range,
        kind: Kind.Method,
        sortText: `1${label}`,
        insertText: `${label}($1)`,
        insertTextRules: Rule.InsertAsSnippet,
      }));
    const collections = (spell: (name: string) => string): monaco.languages.CompletionItem[] =>
      (scriptCollections.get(model) ?? []).map((name) => ({
        label: { label: name, description: 'collection' },
        range,
        kind: Kind.Field,
        sortText: `0${name}`,
        insertText: spell(name),
      }));
    if (position.kind === 'collection-name') return { suggestions: collections(String) };
    if (position.kind === 'other')
      return {
        suggestions: /(^|[\n;=>])[ \t]*$/.test(before) ? methods(SHELL_METHODS.ShellApi) : [],
      };
    const named =
      position.of === 'Database'
        ? collections((name) => shellCollection(name).slice('db.'.length))
        : [];
    return { suggestions: [...named, ...methods(SHELL_METHODS[position.of])] };
  },
});

import * as monaco from 'monaco-editor/editor/editor.api';
import EditorWorker from 'monaco-editor/editor/editor.worker?worker';
import 'monaco-editor/editor/contrib/suggest/browser/suggestController';
import 'monaco-editor/features/bracketMatching/register';
import 'monaco-editor/features/clipboard/register';
import 'monaco-editor/features/codicon/register';
import 'monaco-editor/features/comment/register';
import 'monaco-editor/features/find/register';
import 'monaco-editor/features/folding/register';
import 'monaco-editor/features/hover/register';
import 'monaco-editor/features/linesOperations/register';
import 'monaco-editor/features/multicursor/register';
import 'monaco-editor/features/snippet/register';
import 'monaco-editor/features/toggleTabFocusMode/register';
import 'monaco-editor/features/wordOperations/register';
import { TYPE_LABELS } from '../../../../core/bson';
import type { Vocabulary } from '../../../state/fields/completion';
import { completionsAt } from '../completion';
import { tokenizeLine } from '../highlight';

export { monaco };
export const LANGUAGE = 'docent-shell';

/** What each open editor completes. */
export const vocabularies = new WeakMap<monaco.editor.ITextModel, Vocabulary>();

const LINES_OF_CONTEXT = 60;
const SYNTAX_KINDS = ['key', 'operator', 'punctuation', 'comment', 'plain'];
/** The colours of JavaScript's tokens. Strings need one, to stand out among a script's names. */
const SCRIPT_TOKENS = {
  keyword: 'boolean',
  number: 'int32',
  'number.hex': 'int32',
  regexp: 'regex',
  delimiter: 'punctuation',
  type: 'objectId',
  'string.js': 'date',
};

self.MonacoEnvironment = { getWorker: () => new EditorWorker() };

class LineState implements monaco.languages.IState {
  constructor(readonly inComment: boolean) {}

  clone(): LineState {
    return this;
  }

  equals(other: LineState): boolean {
    return other.inComment === this.inComment;
  }
}

monaco.languages.register({ id: LANGUAGE });

monaco.languages.setTokensProvider(LANGUAGE, {
  getInitialState: () => new LineState(false),
  tokenize: (line, state: LineState) => {
    const { tokens, inComment } = tokenizeLine(line, state.inComment);
    return {
      tokens: tokens.map(({ start, kind }) => ({ startIndex: start, scopes: kind })),
      endState: new LineState(inComment),
    };
  },
});

monaco.languages.setLanguageConfiguration(LANGUAGE, {
  comments: { lineComment: '//', blockComment: ['/*', '*/'] },
  brackets: [
    ['{', '}'],
    ['[', ']'],
    ['(', ')'],
  ],
  autoClosingPairs: ['{}', '[]', '()', '""', "''"].map((pair) => ({
    open: pair.charAt(0),
    close: pair.charAt(1),
    notIn: ['string'],
  })),
  colorizedBracketPairs: [],
  wordPattern: /[$\p{L}\d_.]+/u,
});

const VOCABULARY_PROVIDER: monaco.languages.CompletionItemProvider = {
  triggerCharacters: ['$'],
  provideCompletionItems: (model, { lineNumber, column }) => {
    const vocabulary = vocabularies.get(model);
    const firstLine = Math.max(1, lineNumber - LINES_OF_CONTEXT);
    const before = model.getValueInRange(new monaco.Range(firstLine, 1, lineNumber, column));
    const after = model.getValueInRange(
      new monaco.Range(lineNumber, column, lineNumber, column + 20),
    );
    const found = vocabulary && completionsAt(before + after, before.length, vocabulary, true);
    if (!found) return { suggestions: [] };
    const range = new monaco.Range(
      lineNumber,
      column - (before.length - found.start),
      lineNumber,
      column + found.end - before.length,
    );
    const quote = /^["']/.exec(before.slice(found.start))?.[0] ?? '';
    const { CompletionItemKind, CompletionItemInsertTextRule } = monaco.languages;
    return {
      incomplete: true,
      suggestions: found.items.map(({ label, detail, insert }) => ({
        label: { label, description: detail },
        filterText: quote + label,
        kind: insert.includes('(') ? CompletionItemKind.Constructor : CompletionItemKind.Field,
        insertText: insert.replace(/\\|\$(?!1)/g, '\\$&'),
        insertTextRules: CompletionItemInsertTextRule.InsertAsSnippet,
        range,
      })),
    };
  },
};

export function completeFromVocabulary(language: string): void {
  monaco.languages.registerCompletionItemProvider(language, VOCABULARY_PROVIDER);
}

completeFromVocabulary(LANGUAGE);

/** Monaco takes no CSS variables, so the tokens in force are read off an element. */
export function applyTheme(dark: boolean): void {
  const probe = document.body.appendChild(document.createElement('span'));
  const color = (token: string): string => {
    probe.style.color = `var(--${token})`;
    const channels = getComputedStyle(probe).color.match(/\d+/g)?.slice(0, 3) ?? [];
    return `#${channels.map((channel) => Number(channel).toString(16).padStart(2, '0')).join('')}`;
  };
  monaco.editor.defineTheme('docent', {
    base: dark ? 'vs-dark' : 'vs',
    inherit: true,
    rules: [
      ...[...Object.keys(TYPE_LABELS), ...SYNTAX_KINDS].map((kind) => [kind, kind] as const),
      ...Object.entries(SCRIPT_TOKENS),
    ].map(([token, kind]) => ({ token, foreground: color(`type-${kind}`) })),
    colors: {
      'editor.background': color('surface'),
      'editor.foreground': color('text'),
      'editor.lineHighlightBackground': color('surface-subtle'),
      'editor.lineHighlightBorder': color('surface-subtle'),
      'editor.selectionBackground': `${color('accent')}44`,
      'editorLineNumber.foreground': color('text-faint'),
      'editorLineNumber.activeForeground': color('text'),
      'editorIndentGuide.background1': color('line'),
      'editorWidget.background': color('surface-raised'),
      'editorWidget.border': color('line-strong'),
      'editorError.foreground': color('danger'),
      'list.activeSelectionBackground': color('accent'),
      focusBorder: color('accent'),
      // Monaco would give each depth of a script's brackets a colour of its own.
      ...Object.fromEntries(
        [1, 2, 3, 4, 5, 6].map((depth) => [
          `editorBracketHighlight.foreground${depth}`,
          color('type-punctuation'),
        ]),
      ),
      'editorBracketMatch.border': color('line-strong'),
      'editorBracketMatch.background': color('accent-soft'),
      // Transparent, because Monaco keeps this colour when the theme changes.
      'editorOverviewRuler.bracketMatchForeground': '#00000000',
      'scrollbarSlider.background': `${color('line-strong')}99`,
    },
  });
  monaco.editor.setTheme('docent');
  probe.remove();
}

void document.fonts
  .load('12px "JetBrains Mono Variable"')
  .then(() => monaco.editor.remeasureFonts());

import { type ReactNode, useEffect, useLayoutEffect, useRef } from 'react';
import type { TextProblem } from '../../../../core/query';
import type { Vocabulary } from '../../../state/fields/completion';
import { useIsDark } from '../../../state/settings';
import { applyTheme, LANGUAGE, monaco, vocabularies } from './setup';

interface MonacoEditorProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (text: string) => void;
  readonly problem?: TextProblem;
  readonly vocabulary?: Vocabulary;
  readonly readOnly?: boolean;
  readonly autoFocus?: boolean;
  /** Shell syntax unless given. */
  readonly language?: string;
  readonly onCreated?: (editor: monaco.editor.IStandaloneCodeEditor) => void;
}

const OPTIONS: monaco.editor.IStandaloneEditorConstructionOptions = {
  automaticLayout: true,
  // A real textarea, which screen readers and input methods know best.
  editContext: false,
  fontFamily: '"JetBrains Mono Variable", ui-monospace, monospace',
  fontSize: 12,
  lineHeight: 19,
  lineNumbersMinChars: 3,
  lineDecorationsWidth: 2,
  padding: { top: 8, bottom: 8 },
  minimap: { enabled: false },
  stickyScroll: { enabled: false },
  scrollbar: {
    useShadows: false,
    verticalScrollbarSize: 9,
    horizontalScrollbarSize: 9,
    alwaysConsumeMouseWheel: false,
  },
  scrollBeyondLastLine: false,
  overviewRulerBorder: false,
  hideCursorInOverviewRuler: true,
  guides: { highlightActiveIndentation: false },
  fixedOverflowWidgets: true,
  wordBasedSuggestions: 'off',
  acceptSuggestionOnEnter: 'smart',
  // It would offer to strip characters that are part of the data.
  unusualLineTerminators: 'off',
};

/** Shell syntax in Monaco. It fills its parent. Import it lazily: Monaco is large. */
export function MonacoEditor(props: MonacoEditorProps): ReactNode {
  const { value, problem, vocabulary, readOnly, label } = props;
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<monaco.editor.IStandaloneCodeEditor>(undefined);
  const latest = useRef(props);
  latest.current = props;
  /**
   * The editor's current text. A `value` that equals it came from the editor and is not applied
   * again.
   */
  const held = useRef(value);
  const dark = useIsDark();

  useLayoutEffect(() => applyTheme(dark), [dark]);

  useLayoutEffect(() => {
    if (!host.current) return;
    const model = monaco.editor.createModel(held.current, latest.current.language ?? LANGUAGE);
    model.updateOptions({
      tabSize: 2,
    });
    const created = monaco.editor.create(host.current, {
      ...OPTIONS,
      model,
    });
    editor.current = created;
    latest.current.onCreated?.(created);
    const listener = model.onDidChangeContent(() => {
      const text = model.getValue();
      if (text === held.current) return;
      held.current = text;
      latest.current.onChange(text);
    });
    // A template leaves one indented, empty line for the user to start on.
    const blankLine = held.current.slice(0, 500).split('\n').indexOf('  ');
    if (blankLine >= 0) created.setPosition({ lineNumber: blankLine + 1, column: 3 });
    if (latest.current.autoFocus) created.focus();
    return () => {
      listener.dispose();
      created.dispose();
      model.dispose();
    };
  }, []);

  useLayoutEffect(
    () => editor.current?.updateOptions({ readOnly, ariaLabel: label }),
    [readOnly, label],
  );

  useLayoutEffect(() => {
    const model = editor.current?.getModel();
    if (!model || value === held.current) return;
    held.current = value;
    // As an edit, so that Undo takes it back.
    model.pushStackElement();
    model.pushEditOperations(null, [{ range: model.getFullModelRange(), text: value }], () => null);
  }, [value]);

  useEffect(() => {
    const model = editor.current?.getModel();
    if (model && vocabulary) vocabularies.set(model, vocabulary);
  }, [vocabulary]);

  useEffect(() => {
    const model = editor.current?.getModel();
    if (!model) return;
    const markers = (problem ? [problem] : []).map(({ message, hint, offset, endOffset }) => ({
      ...monaco.Range.fromPositions(
        model.getPositionAt(offset),
        model.getPositionAt(Math.max(endOffset, offset + 1)),
      ),
      message: hint ? `${message} ${hint}` : message,
      severity: monaco.MarkerSeverity.Error,
    }));
    monaco.editor.setModelMarkers(model, LANGUAGE, markers);
  }, [problem]);

  return <div ref={host} style={{ flex: 1, minHeight: 0, overflow: 'hidden' }} />;
}

import { type ReactNode, type Ref, useEffect, useImperativeHandle, useMemo, useState } from 'react';
import type { StoredScript } from '../../../core/contract';
import type { TextProblem } from '../../../core/query';
import { storeScript } from '../../state/scripts';
import { MonacoEditor } from '../../widgets/code/monaco/MonacoEditor';
import type { monaco } from '../../widgets/code/monaco/setup';
import { SCRIPT_LANGUAGE } from './language';
import { useScriptCompletion } from './use-completion';

export interface ScriptEditorHandle {
  /** The selected text, behind as many empty lines as keep its line numbers. */
  selection(): string | undefined;
  goToLine(line: number): void;
}

interface ScriptEditorProps {
  readonly ref: Ref<ScriptEditorHandle>;
  readonly script: StoredScript;
  readonly database: string;
  readonly errorLine: number | undefined;
  readonly errorMessage: string | undefined;
  onSelection(hasSelection: boolean): void;
}

function selectedText(editor: monaco.editor.IStandaloneCodeEditor | undefined): string | undefined {
  const range = editor?.getSelection();
  const text = range && editor?.getModel()?.getValueInRange(range);
  return range && text?.trim() ? '\n'.repeat(range.startLineNumber - 1) + text : undefined;
}

export function ScriptEditor({
  ref,
  script,
  database,
  errorLine,
  errorMessage,
  onSelection,
}: ScriptEditorProps): ReactNode {
  const [editor, setEditor] = useState<monaco.editor.IStandaloneCodeEditor>();
  const vocabulary = useScriptCompletion(editor, script.connectionId, database);
  useImperativeHandle(ref, () => ({
    selection: () => selectedText(editor),
    goToLine(lineNumber: number): void {
      editor?.setPosition({ lineNumber, column: 1 });
      editor?.revealLineInCenterIfOutsideViewport(lineNumber);
      editor?.focus();
    },
  }));
  useEffect(() => {
    const listener = editor?.onDidChangeCursorSelection(() =>
      onSelection(selectedText(editor) !== undefined),
    );
    return () => listener?.dispose();
  }, [editor, onSelection]);
  const problem = useMemo((): TextProblem | undefined => {
    const model = editor?.getModel();
    if (!model || !errorLine || !errorMessage || errorLine > model.getLineCount()) return undefined;
    const at = (column: number): number => model.getOffsetAt({ lineNumber: errorLine, column });
    const column = model.getLineFirstNonWhitespaceColumn(errorLine);
    return {
      message: errorMessage,
      offset: at(column),
      endOffset: at(model.getLineMaxColumn(errorLine)),
    };
  }, [editor, errorLine, errorMessage]);
  return (
    <MonacoEditor
      autoFocus
      label="Script editor"
      language={SCRIPT_LANGUAGE}
      value={script.text}
      problem={problem}
      vocabulary={vocabulary}
      onCreated={setEditor}
      onChange={(text) => storeScript({ ...script, text })}
    />
  );
}

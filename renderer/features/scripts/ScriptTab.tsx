import { type ReactNode, useEffect } from 'react';
import type { Tab } from '../../../core/contract';
import { loadScripts, storeScript, useScripts } from '../../state/scripts';
import { MonacoEditor } from '../../widgets/code/monaco/MonacoEditor';

export function ScriptTab({ tab: { id, target } }: { readonly tab: Tab }): ReactNode {
  useEffect(loadScripts, []);
  const { scripts, isLoaded } = useScripts();
  const script = scripts[id] ?? { ...target, id, text: '' };
  return (
    isLoaded && (
      <MonacoEditor
        autoFocus
        label="Script editor"
        value={script.text}
        onChange={(text) => storeScript({ ...script, text })}
      />
    )
  );
}

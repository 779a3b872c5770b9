import { lazy, type ReactNode, Suspense } from 'react';
import { Split } from '../../app/Split';
import { EmptyState } from '../../ui/Feedback';
import { FieldEditor } from './FieldEditor';
import { useEditor } from './store';

const EditorPanel = lazy(async () => ({ default: (await import('./EditorPanel')).EditorPanel }));

/** Puts the tab's editor beside its rows, or over the cell that is edited. */
export function EditorHost({
  tabId,
  children,
}: {
  readonly tabId: string;
  readonly children: ReactNode;
}): ReactNode {
  const id = useEditor(({ sessions }) => sessions[tabId]?.draft.id);
  const inPlace = useEditor(({ sessions }) => sessions[tabId]?.draft.field !== undefined);
  const panel = id && !inPlace && (
    <Suspense fallback={<EmptyState title="Opening the editor" />}>
      <EditorPanel key={id} tabId={tabId} />
    </Suspense>
  );
  return (
    <Split
      id="editor"
      label="the editor"
      at="right"
      side={panel}
      size={440}
      minSize={340}
      minMainSize={300}
    >
      {children}
      {inPlace && <FieldEditor key={id} tabId={tabId} />}
    </Split>
  );
}

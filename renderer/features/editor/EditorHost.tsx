import { type ReactNode, useLayoutEffect } from 'react';
import type { Tab } from '../../../core/contract';
import { usePendingRows } from '../../state/drafts/cell-edits';
import { useEditor } from '../../state/drafts/store';
import { updateTab } from '../../state/workspace';
import { EmptyState } from '../../ui/Feedback';
import { AwaitedInput } from '../../ui/focus-request';
import { onDemand } from '../../ui/on-demand';
import { Split } from '../../widgets/Split';
import { FieldEditor } from './FieldEditor';

const EditorPanel = onDemand(
  async () => (await import('./EditorPanel')).EditorPanel,
  <>
    <EmptyState title="Opening the editor" />
    <AwaitedInput />
  </>,
);

const PendingBar = onDemand(async () => (await import('./PendingBar')).PendingBar);

/** In a window shorter than this, the builder is closed to leave the editor enough lines. */
const HEIGHT_FOR_BOTH = 780;

/** Puts the tab's editor beside its rows, or over the cell that is edited. */
export function EditorHost({
  tab: { id: tabId, target },
  children,
}: {
  readonly tab: Tab;
  readonly children: ReactNode;
}): ReactNode {
  const pending = usePendingRows(target);
  const id = useEditor(({ sessions }) => sessions[tabId]?.draft.id);
  const inPlace = useEditor(({ sessions }) => sessions[tabId]?.draft.field !== undefined);
  const panel = id && !inPlace && <EditorPanel key={id} tabId={tabId} />;
  const isOpen = Boolean(panel);
  useLayoutEffect(() => {
    if (isOpen && innerHeight < HEIGHT_FOR_BOTH) updateTab(tabId, { builderOpen: false });
  }, [isOpen, tabId]);
  return (
    <Split
      id="editor"
      label="the editor"
      at="right"
      side={panel}
      size={Math.max(440, Math.round(innerWidth * 0.31))}
      minSize={340}
      minMainSize={300}
    >
      {children}
      {pending.size > 0 && <PendingBar target={target} rows={pending} />}
      {inPlace && <FieldEditor key={id} tabId={tabId} />}
    </Split>
  );
}

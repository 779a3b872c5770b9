import type { Draft } from '../../../core/contract';
import { changeDraft, endDraft, setSession, useEditor } from '../../state/drafts/store';
import { isRunning } from '../../state/jobs';
import { showSection } from '../../state/screens';
import { sameTarget } from '../../state/target';
import { activateTab, getTab, openTab } from '../../state/workspace';
import { showToast } from '../../ui/overlays';
import { saveJobKey } from './saving';

/** Opens a draft in its collection's tab. */
export function showDraft(draft: Draft, preferredTabId?: string): void {
  const preferred = getTab(preferredTabId ?? '');
  const tabId =
    preferred && sameTarget(preferred.target, draft.target) ? preferred.id : openTab(draft.target);
  activateTab(tabId);
  showSection(tabId, 'documents');
  // Pending cell edits show in the grid, and have no editor.
  if (draft.cellEdits) return;
  setSession(tabId, { draft });
  changeDraft(tabId, {});
}

/** Needs no confirmation, since it can be taken back. */
export function discardDraft(draft: Draft, tabId?: string): void {
  // A running save cannot be cancelled, and its draft is needed if the save fails.
  if (isRunning(saveJobKey(draft.id))) {
    if (tabId) setSession(tabId, undefined);
    return;
  }
  const dirty = draft.id in useEditor.getState().drafts;
  endDraft(draft.id);
  const action = { label: 'Bring it back', run: (): void => showDraft(draft, tabId) };
  if (dirty) showToast({ tone: 'info', message: 'Draft discarded.', action });
}

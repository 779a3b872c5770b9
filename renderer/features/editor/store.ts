import { create } from 'zustand';
import type { Draft, Target } from '../../../core/contract';
import { call, reportError } from '../../app/api';
import { saveSoon } from '../../app/persistence';
import { sameTarget } from '../../app/target';
import { onTabClosed, useWorkspace } from '../../app/workspace';
import { showToast } from '../../ui/overlays';

/** What one tab is editing. */
export interface Session {
  readonly draft: Draft;
  /** How the draft began. While it is still the same, there is nothing to keep. */
  readonly pristine?: Pick<Draft, 'text' | 'field'>;
  /** Why the document can only be read. */
  readonly readOnly?: string;
  /** The cell that a field is edited at. */
  readonly anchor?: DOMRect;
  /** The stored document, after a save found that someone else had changed it. */
  readonly theirs?: Uint8Array;
  readonly deleted?: boolean;
}

interface EditorState {
  /** By tab. */
  readonly sessions: Readonly<Record<string, Session | undefined>>;
  /** Unsaved work, by id. It is on disk too, and goes only when it is saved or discarded. */
  readonly drafts: Readonly<Record<string, Draft>>;
}

export const useEditor = create<EditorState>(() => ({ sessions: {}, drafts: {} }));

export const sessionOf = (tabId: string): Session | undefined =>
  useEditor.getState().sessions[tabId];

export const draftsFor = (target: Target): Draft[] =>
  Object.values(useEditor.getState().drafts)
    .filter((draft) => sameTarget(draft.target, target))
    .sort((a, b) => b.changedAt - a.changedAt);

export const useHasDraft = (target: Target): boolean =>
  useEditor(({ drafts }) =>
    Object.values(drafts).some((draft) => sameTarget(draft.target, target)),
  );

/** A draft is open in one tab at most, or two editors would overwrite each other. */
export function setSession(tabId: string, session: Session | undefined): void {
  useEditor.setState(({ sessions }) => {
    const others = Object.entries(sessions).filter(
      ([, other]) => other && other.draft.id !== session?.draft.id,
    );
    return { sessions: { ...Object.fromEntries(others), [tabId]: session } };
  });
}

export function changeSession(tabId: string, change: Partial<Session>): void {
  const session = sessionOf(tabId);
  if (session) setSession(tabId, { ...session, ...change });
}

export function changeDraft(tabId: string, change: Partial<Draft>): void {
  const session = sessionOf(tabId);
  if (!session) return;
  const draft = { ...session.draft, ...change, changedAt: Date.now() };
  setSession(tabId, { ...session, draft });
  const { pristine } = session;
  if (draft.text === pristine?.text && draft.field?.type === pristine.field?.type) {
    forgetDraft(draft.id);
    return;
  }
  useEditor.setState(({ drafts }) => ({ drafts: { ...drafts, [draft.id]: draft } }));
  saveSoon(draft.id, () => call('drafts/save', draft));
}

function forgetDraft(id: string): void {
  const { [id]: forgotten, ...drafts } = useEditor.getState().drafts;
  if (!forgotten) return;
  useEditor.setState({ drafts });
  saveSoon(id, () => call('drafts/remove', { id }));
}

/** Ends a draft for good, and closes its editor. */
export function endDraft(id: string): void {
  forgetDraft(id);
  for (const [tabId, session] of Object.entries(useEditor.getState().sessions)) {
    if (session?.draft.id === id) setSession(tabId, undefined);
  }
}

/** Opens the collection's latest draft in the tab, unless another tab has it. */
function resumeDraft(tabId: string, target: Target): void {
  const open = Object.values(useEditor.getState().sessions).map((session) => session?.draft.id);
  const draft = draftsFor(target).find(({ id }) => !open.includes(id));
  if (draft && !sessionOf(tabId)) setSession(tabId, { draft });
}

export function restoreDrafts(): void {
  call('drafts/list', undefined).then(({ drafts, problems }) => {
    const stored = Object.fromEntries(drafts.map((draft) => [draft.id, draft]));
    useEditor.setState((state) => ({ drafts: { ...stored, ...state.drafts } }));
    for (const { id, target } of useWorkspace.getState().tabs) resumeDraft(id, target);
    for (const { message, hint } of problems) showToast({ tone: 'warning', message, hint });
  }, reportError);
  useWorkspace.subscribe(({ tabs }, previous) => {
    for (const { id, target } of tabs) {
      const before = previous.tabs.find((tab) => tab.id === id)?.target;
      if (!before) resumeDraft(id, target);
      else if (before !== target) followRename(before, target);
    }
  });
}

function followRename(from: Target, target: Target): void {
  for (const draft of draftsFor(from).map((old) => ({ ...old, target }))) {
    useEditor.setState(({ drafts }) => ({ drafts: { ...drafts, [draft.id]: draft } }));
    saveSoon(draft.id, () => call('drafts/save', draft));
  }
  for (const [tabId, session] of Object.entries(useEditor.getState().sessions)) {
    if (session && sameTarget(session.draft.target, from))
      changeSession(tabId, { draft: { ...session.draft, target } });
  }
}

onTabClosed(({ id }) => {
  const draftId = sessionOf(id)?.draft.id;
  setSession(id, undefined);
  if (draftId && useEditor.getState().drafts[draftId]) {
    showToast({
      tone: 'info',
      message: 'Your draft is kept.',
      hint: 'It opens with the collection, or from Drafts below.',
    });
  }
});

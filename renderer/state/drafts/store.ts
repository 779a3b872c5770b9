import { create } from 'zustand';
import type { Draft, ErrorInfo, Target } from '../../../core/contract';
import { showToast } from '../../ui/overlays';
import { call, reportError } from '../api';
import { saveSoon } from '../persistence';
import { onRenamed, sameTarget } from '../target';
import { onTabClosed, useWorkspace } from '../workspace';

/** What one tab is editing. */
export interface EditorSession {
  readonly draft: Draft;
  /** The draft's first text. A draft that still equals it is not stored. */
  readonly pristine?: Pick<Draft, 'text' | 'field'>;
  /** Why the document can only be read. */
  readonly readOnly?: string;
  /** The cell that a field is edited at. */
  readonly anchor?: DOMRect;
}

/** Why a draft's last save did not go through. */
export interface SaveProblem {
  readonly failure?: ErrorInfo;
  /** The stored document, after a save found that someone else had changed it. */
  readonly theirs?: Uint8Array;
  readonly deleted?: boolean;
}

interface EditorState {
  /** By tab. */
  readonly sessions: Readonly<Record<string, EditorSession | undefined>>;
  /** Unsaved work, by id. It is on disk too, and goes only when it is saved or discarded. */
  readonly drafts: Readonly<Record<string, Draft>>;
  /** By draft id, so that a failure is still known after its editor has closed. */
  readonly saveProblems: Readonly<Record<string, SaveProblem | undefined>>;
}

export const useEditor = create<EditorState>(() => ({
  sessions: {},
  drafts: {},
  saveProblems: {},
}));

export function setSaveProblem(draftId: string, saveProblem: SaveProblem | undefined): void {
  useEditor.setState(({ saveProblems }) => ({
    saveProblems: { ...saveProblems, [draftId]: saveProblem },
  }));
}

export const getSession = (tabId: string): EditorSession | undefined =>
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
export function setSession(tabId: string, session: EditorSession | undefined): void {
  useEditor.setState(({ sessions }) => {
    const others = Object.entries(sessions).filter(
      ([, other]) => other && other.draft.id !== session?.draft.id,
    );
    return { sessions: { ...Object.fromEntries(others), [tabId]: session } };
  });
}

function changeSession(tabId: string, change: Partial<EditorSession>): void {
  const session = getSession(tabId);
  if (session) setSession(tabId, { ...session, ...change });
}

export function changeDraft(tabId: string, change: Partial<Draft>): void {
  const session = getSession(tabId);
  if (!session) return;
  const draft = { ...session.draft, ...change, changedAt: Date.now() };
  setSession(tabId, { ...session, draft });
  const isCorrected = change.text !== undefined;
  if (isCorrected && useEditor.getState().saveProblems[draft.id]?.failure)
    setSaveProblem(draft.id, undefined);
  const { pristine } = session;
  if (draft.text === pristine?.text && draft.field?.type === pristine.field?.type) {
    forgetDraft(draft.id);
    return;
  }
  storeDraft(draft);
}

function storeDraft(draft: Draft): void {
  useEditor.setState(({ drafts }) => ({ drafts: { ...drafts, [draft.id]: draft } }));
  saveSoon(draft.id, () => call('drafts/save', draft));
}

/** Keeps this version of a draft, whether or not an editor has it open. */
export function keepDraft(draft: Draft): void {
  storeDraft(draft);
  for (const [tabId, session] of Object.entries(useEditor.getState().sessions)) {
    if (session?.draft.id === draft.id) changeSession(tabId, { draft, pristine: undefined });
  }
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
  setSaveProblem(id, undefined);
  for (const [tabId, session] of Object.entries(useEditor.getState().sessions)) {
    if (session?.draft.id === id) setSession(tabId, undefined);
  }
}

/** Opens the collection's latest draft in the tab, unless another tab has it. */
function resumeDraft(tabId: string, target: Target): void {
  const open = Object.values(useEditor.getState().sessions).map((session) => session?.draft.id);
  const draft = draftsFor(target).find(({ id, cellEdits }) => !cellEdits && !open.includes(id));
  if (draft && !getSession(tabId)) setSession(tabId, { draft });
}

/** It runs after a rename has reached the drafts too, since a renamed collection keeps its editor. */
function leaveDraft(tabId: string, target: Target): void {
  if (sameTarget(getSession(tabId)?.draft.target ?? target, target)) return;
  setSession(tabId, undefined);
  resumeDraft(tabId, target);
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
      const before = previous.tabs.find((tab) => tab.id === id);
      if (before && sameTarget(before.target, target)) continue;
      // The tab has moved to another collection. Its draft is kept, and opens again on the way back.
      const draft = getSession(id)?.draft;
      if (draft && !sameTarget(draft.target, target)) queueMicrotask(() => leaveDraft(id, target));
      else resumeDraft(id, target);
    }
  });
}

onRenamed((from, target) => {
  for (const draft of draftsFor(from)) storeDraft({ ...draft, target });
  for (const [tabId, session] of Object.entries(useEditor.getState().sessions)) {
    if (session && sameTarget(session.draft.target, from))
      changeSession(tabId, { draft: { ...session.draft, target } });
  }
});

onTabClosed(({ id }) => {
  const draftId = getSession(id)?.draft.id;
  setSession(id, undefined);
  if (draftId && useEditor.getState().drafts[draftId]) {
    showToast({
      tone: 'info',
      message: 'Your draft is kept.',
      hint: 'To get it back, open the collection or click the draft count in the status bar.',
    });
  }
});

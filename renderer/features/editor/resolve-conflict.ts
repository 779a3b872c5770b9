import { decodeStored } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { mergeEdits } from '../../../core/edit';
import { documentText } from '../../state/drafts/open';
import { endDraft, keepDraft, setSaveProblem } from '../../state/drafts/store';
import { useSettings } from '../../state/settings';
import { announceChange } from '../../state/target';
import { editedDocument } from './analysis';

/** Carries the draft's changes over to the document as it is now. Nothing is written yet. */
export function rebaseOnTheirs(draft: Draft, theirs: Uint8Array): void {
  if (!draft.original) return;
  const original = decodeStored(draft.original);
  const { merged } = mergeEdits(
    original,
    editedDocument(draft, original, useSettings.getState()),
    decodeStored(theirs),
  );
  setSaveProblem(draft.id, undefined);
  keepDraft({ ...draft, original: theirs, text: documentText(merged) });
  announceChange(draft.target, { saved: [theirs] });
}

export function takeTheirs(draft: Draft, theirs: Uint8Array): void {
  endDraft(draft.id);
  announceChange(draft.target, { saved: [theirs] });
}

export function turnIntoInsert(draft: Draft): void {
  setSaveProblem(draft.id, undefined);
  keepDraft({ ...draft, original: undefined });
}

import { decodeStored } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { mergeEdits } from '../../../core/edit';
import { useSettings } from '../../app/settings';
import { announceChange } from '../../app/target';
import { editedDocument } from './analysis';
import { documentText } from './open';
import { endDraft, keepDraft, setSetback } from './store';

/** Carries the draft's changes over to the document as it is now. Nothing is written yet. */
export function rebaseOnTheirs(draft: Draft, theirs: Uint8Array): void {
  if (!draft.original) return;
  const original = decodeStored(draft.original);
  const { merged } = mergeEdits(
    original,
    editedDocument(draft, original, useSettings.getState()),
    decodeStored(theirs),
  );
  setSetback(draft.id, undefined);
  keepDraft({ ...draft, original: theirs, text: documentText(merged) });
  announceChange(draft.target, { saved: theirs });
}

export function takeTheirs(draft: Draft, theirs: Uint8Array): void {
  endDraft(draft.id);
  announceChange(draft.target, { saved: theirs });
}

export function turnIntoInsert(draft: Draft): void {
  setSetback(draft.id, undefined);
  keepDraft({ ...draft, original: undefined });
}

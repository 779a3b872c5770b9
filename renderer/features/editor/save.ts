import { bsonArray, decode, encode, encodeAll, valuesEqual } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { mergeEdits } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { parseDocuments, printValue } from '../../../core/syntax';
import { call } from '../../app/api';
import { useSettings } from '../../app/settings';
import { announceChange } from '../../app/target';
import { formatCount, plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';
import { showReceipt } from '../undo';
import { editedDocument } from './analysis';
import { documentText } from './open';
import { changeDraft, changeSession, endDraft, sessionOf } from './store';

/** Parses the text anew, so that what is sent never lags behind what is on screen. */
export async function saveSession(tabId: string): Promise<void> {
  const draft = sessionOf(tabId)?.draft;
  if (draft)
    await (draft.original ? saveEdit(tabId, draft, draft.original) : saveInsert(tabId, draft));
}

async function saveEdit(tabId: string, draft: Draft, stored: Uint8Array): Promise<void> {
  const { id, target } = draft;
  const original = decode(stored);
  const edited = editedDocument(draft, original, useSettings.getState());
  if (valuesEqual(original, edited)) {
    endDraft(id);
    showToast({ tone: 'info', message: 'Nothing changed, so nothing was sent.' });
    return;
  }
  const outcome = await call('documents/save', {
    ...target,
    original: stored.slice(),
    edited: encode(edited),
  });
  const stillOpen = sessionOf(tabId)?.draft.id === id;
  if (outcome.status === 'conflict' || outcome.status === 'deleted') {
    if (!stillOpen)
      throw new DocentError(
        'conflict',
        'Someone else changed the document, so your draft was not saved.',
      );
    changeSession(tabId, {
      pristine: undefined,
      ...(outcome.status === 'conflict' ? { theirs: outcome.theirs } : { deleted: true }),
    });
    // A conflict needs the room of the full editor.
    if (draft.field) changeDraft(tabId, { field: undefined, text: documentText(edited) });
    return;
  }
  // What was typed while the save was under way is a draft on top of the saved document.
  if (stillOpen && sessionOf(tabId)?.draft.text !== draft.text) {
    changeSession(tabId, { pristine: draft });
    changeDraft(tabId, { original: encode(edited) });
  } else endDraft(id);
  if (outcome.status !== 'saved') return;
  announceChange(target, { saved: outcome.document });
  showReceipt('Saved.', { ...outcome, target, count: 1 });
}

async function saveInsert(tabId: string, { id, target, text }: Draft): Promise<void> {
  const documents = parseDocuments(text);
  const { inserted, failure, ...receipt } = await call('documents/insert', {
    ...target,
    documents: encodeAll(documents),
  });
  if (inserted > 0) {
    announceChange(target);
    showReceipt(`Inserted ${plural(inserted, 'document')}.`, {
      ...receipt,
      target,
      count: inserted,
    });
  }
  if (!failure) {
    endDraft(id);
    return;
  }
  if (inserted === 0) throw new DocentError(failure.code, failure.message, failure.hint);
  // Only what is not stored yet stays, so that saving again inserts nothing twice.
  if (sessionOf(tabId)?.draft.id === id) {
    changeDraft(tabId, {
      text: printValue(bsonArray(documents.slice(inserted)), 'shell', useSettings.getState()),
    });
  }
  throw new DocentError(
    failure.code,
    `Inserted ${formatCount(inserted)} of ${formatCount(documents.length)}. Document ${inserted + 1} failed: ${failure.message}`,
    'The editor now holds that document and those after it.',
  );
}

/** Carries the draft's changes over to the document as it is now. Nothing is written yet. */
export function rebaseOnTheirs(tabId: string): void {
  const { draft, theirs } = sessionOf(tabId) ?? {};
  if (!draft?.original || !theirs) return;
  const original = decode(draft.original);
  const { merged } = mergeEdits(
    original,
    editedDocument(draft, original, useSettings.getState()),
    decode(theirs),
  );
  changeSession(tabId, { theirs: undefined, pristine: undefined });
  changeDraft(tabId, { original: theirs, text: documentText(merged) });
  announceChange(draft.target, { saved: theirs });
}

export function takeTheirs(tabId: string): void {
  const { draft, theirs } = sessionOf(tabId) ?? {};
  if (!draft || !theirs) return;
  endDraft(draft.id);
  announceChange(draft.target, { saved: theirs });
}

export function turnIntoInsert(tabId: string): void {
  changeSession(tabId, { deleted: false, pristine: undefined });
  changeDraft(tabId, { original: undefined });
}

import {
  type BsonDocument,
  bsonArray,
  concatDocuments,
  decodeStored,
  encode,
  encodeAll,
  valuesEqual,
} from '../../../core/bson';
import type { Draft, ErrorInfo } from '../../../core/contract';
import { planSave } from '../../../core/edit';
import { printValue } from '../../../core/syntax';
import { call, errorInfo } from '../../state/api';
import { documentText } from '../../state/drafts/open';
import {
  endDraft,
  getSession,
  keepDraft,
  type SaveProblem,
  setSaveProblem,
  useEditor,
} from '../../state/drafts/store';
import { isRunning, runJob } from '../../state/jobs';
import { useSettings } from '../../state/settings';
import { announceChange } from '../../state/target';
import { showReceipt } from '../../state/writes/receipt';
import { formatCount, plural } from '../../ui/format';
import { dismissEarlierSuccesses, showToast } from '../../ui/overlays';
import { analyseDraft, documentsToInsert, editedDocument } from './analysis';
import { showDraft } from './discard';
import { isOnScreen, saveJobKey } from './saving';

/** The draft with whatever was typed since it was sent. */
const latestVersion = (sent: Draft): Draft => useEditor.getState().drafts[sent.id] ?? sent;

const wasChangedSince = (sent: Draft): boolean =>
  latestVersion(sent).text !== sent.text || latestVersion(sent).field?.type !== sent.field?.type;

/** Sends the tab's draft, once. It parses the text anew, so that it never lags behind the screen. */
export function saveSession(tabId: string): void {
  const draft = getSession(tabId)?.draft;
  if (!draft || isRunning(saveJobKey(draft.id))) return;
  // Store the draft even if it is unchanged, as a clone may be, so that a failed save loses
  // nothing.
  keepDraft(draft);
  setSaveProblem(draft.id, undefined);
  const { id, target, original } = draft;
  const job = { key: saveJobKey(id), label: `Saving to ${target.collection}`, unstoppable: true };
  runJob(job, () => (original ? saveEdit(draft, original) : saveInsert(draft))).catch(
    (error: unknown) => reportSaveProblem(draft, { failure: errorInfo(error) }),
  );
}

function reportSaveProblem(draft: Draft, saveProblem: SaveProblem): void {
  setSaveProblem(draft.id, saveProblem);
  dismissEarlierSuccesses();
  if (isOnScreen(draft.id)) return;
  const { failure, deleted } = saveProblem;
  const reason =
    failure?.message ?? `Someone else ${deleted ? 'deleted' : 'changed'} the document.`;
  const open = (): void => {
    const kept = useEditor.getState().drafts[draft.id];
    if (kept) showDraft(kept);
  };
  showToast({
    ...failure,
    tone: 'danger',
    message: `Your draft for ${draft.target.collection} is not saved yet. ${reason}`,
    action: { label: 'Open the draft', run: open },
  });
}

async function saveEdit(draft: Draft, stored: Uint8Array): Promise<void> {
  const { id, target } = draft;
  const original = decodeStored(stored);
  const display = useSettings.getState();
  const edited = editedDocument(draft, original, display);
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
  const now = latestVersion(draft);
  if (outcome.status === 'conflict' || outcome.status === 'deleted') {
    // A conflict needs the room of the full editor.
    if (now.field) {
      const mine = analyseDraft(now, original, display).problem
        ? edited
        : editedDocument(now, original, display);
      keepDraft({ ...now, field: undefined, text: documentText(mine) });
    }
    reportSaveProblem(
      draft,
      outcome.status === 'conflict' ? { theirs: outcome.theirs } : { deleted: true },
    );
    return;
  }
  // What was typed while the save was under way is a draft on top of the saved document.
  if (wasChangedSince(draft)) keepDraft({ ...now, original: encode(edited) });
  else endDraft(id);
  if (outcome.status !== 'saved') return;
  announceChange(target, { saved: [outcome.document] });
  showReceipt('Saved.', outcome);
}

/**
 * Keeps text that the user changed during its insert, and notes what is stored so that nothing is
 * inserted twice.
 */
function keepTypedText(draft: Draft, stored: readonly BsonDocument[]): void {
  const [only] = stored;
  const editsIt =
    only &&
    stored.length === 1 &&
    !draft.inserted &&
    !analyseDraft(draft, only, useSettings.getState()).problem &&
    only.fields[0]?.name === '_id' &&
    planSave(only, editedDocument(draft, only, useSettings.getState())).kind !== 'refused';
  if (editsIt) keepDraft({ ...draft, original: encode(only) });
  else {
    const earlier = draft.inserted ? [draft.inserted] : [];
    keepDraft({ ...draft, inserted: concatDocuments([...earlier, encodeAll(stored)]) });
  }
}

function describePartialInsert(failure: ErrorInfo, inserted: number, sent: number): ErrorInfo {
  return {
    ...failure,
    message: `Inserted ${formatCount(inserted)} of ${formatCount(sent)}. Document ${inserted + 1} failed: ${failure.message}`,
    hint: 'The draft holds that document and those after it.',
  };
}

async function saveInsert(draft: Draft): Promise<void> {
  const { id, target } = draft;
  const documents = documentsToInsert(draft);
  if (documents.length === 0 && draft.inserted) {
    endDraft(id);
    showToast({ tone: 'info', message: 'All of it is stored already, so nothing was sent.' });
    return;
  }
  const { inserted, failure, ...receipt } = await call('documents/insert', {
    ...target,
    documents: encodeAll(documents),
  });
  if (failure && inserted === 0) {
    reportSaveProblem(draft, { failure });
    return;
  }
  if (wasChangedSince(draft)) keepTypedText(latestVersion(draft), documents.slice(0, inserted));
  else if (failure) {
    // Only what is not stored yet stays, so that saving again inserts nothing twice.
    const text = printValue(bsonArray(documents.slice(inserted)), 'shell', useSettings.getState());
    keepDraft({ ...latestVersion(draft), text, inserted: undefined });
  } else endDraft(id);
  announceChange(target);
  const part = failure ? `${formatCount(inserted)} of ` : '';
  const caveat = failure && !isOnScreen(id) ? 'The others are in your draft.' : undefined;
  showReceipt(`Inserted ${part}${plural(documents.length, 'document')}.`, receipt, caveat);
  if (failure)
    reportSaveProblem(draft, {
      failure: describePartialInsert(failure, inserted, documents.length),
    });
}

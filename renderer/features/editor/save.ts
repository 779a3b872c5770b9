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
  keepDraft,
  type Setback,
  sessionOf,
  setSetback,
  useEditor,
} from '../../state/drafts/store';
import { isRunning, runJob } from '../../state/jobs';
import { useSettings } from '../../state/settings';
import { announceChange } from '../../state/target';
import { showReceipt } from '../../state/writes/receipt';
import { formatCount, plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';
import { analyse, documentsToInsert, editedDocument } from './analysis';
import { showDraft } from './discard';
import { isOnScreen, saveJobKey } from './saving';

/** The draft with whatever was typed since it was sent. */
const latest = (sent: Draft): Draft => useEditor.getState().drafts[sent.id] ?? sent;

const wasChangedSince = (sent: Draft): boolean =>
  latest(sent).text !== sent.text || latest(sent).field?.type !== sent.field?.type;

/** Sends the tab's draft, once. It parses the text anew, so that it never lags behind the screen. */
export function saveSession(tabId: string): void {
  const draft = sessionOf(tabId)?.draft;
  if (!draft || isRunning(saveJobKey(draft.id))) return;
  // Even an untouched clone has to outlast its editor now, in case the save fails.
  keepDraft(draft);
  setSetback(draft.id, undefined);
  const { id, target, original } = draft;
  const job = { key: saveJobKey(id), label: `Saving to ${target.collection}`, unstoppable: true };
  runJob(job, () => (original ? saveEdit(draft, original) : saveInsert(draft))).catch(
    (error: unknown) => tellSetback(draft, { failure: errorInfo(error) }),
  );
}

function tellSetback(draft: Draft, setback: Setback): void {
  setSetback(draft.id, setback);
  if (isOnScreen(draft.id)) return;
  const { failure, deleted } = setback;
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
  const now = latest(draft);
  if (outcome.status === 'conflict' || outcome.status === 'deleted') {
    // A conflict needs the room of the full editor.
    if (now.field) {
      const mine = analyse(now, original, display).problem
        ? edited
        : editedDocument(now, original, display);
      keepDraft({ ...now, field: undefined, text: documentText(mine) });
    }
    tellSetback(
      draft,
      outcome.status === 'conflict' ? { theirs: outcome.theirs } : { deleted: true },
    );
    return;
  }
  // What was typed while the save was under way is a draft on top of the saved document.
  if (wasChangedSince(draft)) keepDraft({ ...now, original: encode(edited) });
  else endDraft(id);
  if (outcome.status !== 'saved') return;
  announceChange(target, { saved: outcome.document });
  showReceipt('Saved.', outcome);
}

/** Text that was changed during its insert stays as it is. Saving it again stores nothing twice. */
function keepTypedText(draft: Draft, stored: readonly BsonDocument[]): void {
  const [only] = stored;
  const editsIt =
    only &&
    stored.length === 1 &&
    !draft.inserted &&
    !analyse(draft, only, useSettings.getState()).problem &&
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
    tellSetback(draft, { failure });
    return;
  }
  if (wasChangedSince(draft)) keepTypedText(latest(draft), documents.slice(0, inserted));
  else if (failure) {
    // Only what is not stored yet stays, so that saving again inserts nothing twice.
    const text = printValue(bsonArray(documents.slice(inserted)), 'shell', useSettings.getState());
    keepDraft({ ...latest(draft), text, inserted: undefined });
  } else endDraft(id);
  announceChange(target);
  const part = failure ? `${formatCount(inserted)} of ` : '';
  const caveat = failure && !isOnScreen(id) ? 'The others are in your draft.' : undefined;
  showReceipt(`Inserted ${part}${plural(documents.length, 'document')}.`, receipt, caveat);
  if (failure)
    tellSetback(draft, { failure: describePartialInsert(failure, inserted, documents.length) });
}

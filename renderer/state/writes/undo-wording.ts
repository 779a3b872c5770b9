import type { LeftDocument, Target, UndoEntry, UndoOutcome } from '../../../core/contract';
import type { Tone } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { UNDO_KINDS } from './undo-kinds';

interface StateWording {
  readonly label: string;
  readonly tone?: Tone;
  readonly note?: string;
}

export const UNDO_STATES: Record<UndoEntry['state'], StateWording | undefined> = {
  done: undefined,
  running: { label: 'running', tone: 'info', note: 'It can be undone once it has ended.' },
  stopped: {
    label: 'stopped',
    tone: 'warning',
    note: 'It was stopped before its end. Undo takes back what it had done.',
  },
  failed: {
    label: 'failed',
    tone: 'danger',
    note: 'An error ended it. Undo takes back what it had done.',
  },
  interrupted: {
    label: 'interrupted',
    tone: 'warning',
    note: 'Docent or the server went away during this write. Undo checks each document, and restores those that were written.',
  },
  'partly-undone': {
    label: 'partly undone',
    tone: 'warning',
    note: 'Some of it was not restored. Undo tries that again.',
  },
  undone: { label: 'undone', tone: 'success' },
};

export const LEFT_REASONS: Record<LeftDocument['reason'], string> = {
  changed: 'Changed since',
  deleted: 'Deleted since',
  unconfirmed: 'Docent cannot confirm that the write changed it',
  invalid: 'The validator rejects the old version',
  refused: 'Could not be written',
};

export function undoEntryTitle({ kind, count, state, target, subject = '' }: UndoEntry): string {
  const unsure = state === 'running' || state === 'interrupted';
  const documents = `${unsure ? 'up to ' : ''}${plural(count, 'document')}`;
  return UNDO_KINDS[kind].title({ documents, collection: target.collection, subject }).trim();
}

/**
 * A whole database's entry repeats its name as the collection, and a script's names only its first
 * write. Either would mislead on screen.
 */
export const shownTarget = ({ kind }: UndoEntry, target: Target): Target =>
  /-database$|^(restore|script)$/.test(kind) ? { ...target, collection: '*' } : target;

/** Such as "Restored 2 documents and deleted 1 document". */
export function describeCounts(
  { kind }: UndoEntry,
  { restored, deleted = 0 }: UndoOutcome,
): string {
  // A script can change one document many times, and each time is counted.
  if (kind === 'script') return `Took back ${plural(restored, 'change')} to documents`;
  const back = `Restored ${plural(restored - deleted, 'document')}`;
  const gone = plural(deleted, 'inserted document');
  if (deleted === 0) return back;
  return restored === deleted ? `Deleted ${gone}` : `${back} and deleted ${gone}`;
}

const ACTIONS_TOLD = 2;

export function describeUndone(entry: UndoEntry, outcome: UndoOutcome): string {
  const { restored, actions = [], stopped, failure } = outcome;
  const untold = actions.length - ACTIONS_TOLD;
  const { fileUndo } = UNDO_KINDS[entry.kind];
  const isWholeFile = fileUndo !== undefined && !stopped && !failure;
  const file =
    `${fileUndo === 'delete' ? 'Deleted' : 'Restored'} the file ${entry.subject ?? ''}`.trim();
  const done = [
    restored > 0 && `${isWholeFile ? file : describeCounts(entry, outcome)}.`,
    ...actions.slice(0, ACTIONS_TOLD),
    untold > 0 && `Made ${plural(untold, 'more change')} to collections and indexes.`,
  ].filter(Boolean);
  if (stopped) return ['The undo was stopped.', ...done].join(' ');
  if (failure) return [...done, failure.message].join(' ');
  return done.length > 0 ? ['Undone.', ...done].join(' ') : 'There was nothing left to restore.';
}

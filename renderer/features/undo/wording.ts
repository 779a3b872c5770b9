import type { UndoEntry } from '../../../core/contract';
import type { Tone } from '../../ui/Feedback';
import { plural } from '../../ui/format';

const VERBS: Record<UndoEntry['kind'], string> = {
  edit: 'Edited',
  insert: 'Inserted',
  delete: 'Deleted',
  update: 'Updated',
  import: 'Imported',
  copy: 'Copied',
  out: 'Replaced',
  merge: 'Merged',
  upload: 'Uploaded',
  'delete-file': 'Deleted',
  drop: 'Dropped',
  'drop-database': 'Dropped',
  rename: 'Renamed',
  'drop-index': 'Dropped an index of',
  validator: 'Changed the validator of',
};

interface StateWording {
  readonly label: string;
  readonly tone?: Tone;
  readonly note?: string;
}

export const STATES: Record<UndoEntry['state'], StateWording | undefined> = {
  done: undefined,
  running: { label: 'running', tone: 'info', note: 'It can be undone once it has ended.' },
  stopped: { label: 'stopped', tone: 'warning', note: 'It was stopped after these documents.' },
  failed: { label: 'failed', tone: 'danger', note: 'An error ended it after these documents.' },
  interrupted: {
    label: 'interrupted',
    tone: 'warning',
    note: 'Docent or the server went away during this write. Undo checks each document, and restores those that were written.',
  },
  'partly-undone': {
    label: 'partly undone',
    tone: 'warning',
    note: 'Some documents were not restored. Undo tries them again.',
  },
  undone: { label: 'undone', tone: 'success' },
};

export function titleOf({ kind, count, state }: UndoEntry): string {
  const unsure = state === 'running' || state === 'interrupted';
  return `${VERBS[kind]} ${unsure ? 'up to ' : ''}${plural(count, 'document')}`;
}

import type { UndoEntry } from '../../../core/contract';

interface EntryFacts {
  /** The count with its noun, such as "up to 3 documents". */
  readonly documents: string;
  readonly collection: string;
  readonly subject: string;
}

interface EntryKind {
  /** What its undo can change. `rules` are indexes and the validator. */
  readonly reach: 'documents' | 'rules' | 'collection' | 'database' | 'connection';
  /** What its undo does, where the documents of the entry do not show that. */
  readonly undoing?: string;
  /** What its undo does to a GridFS file, which users think of as one thing and not as its documents. */
  readonly fileUndo?: 'restore' | 'delete';
  title(facts: EntryFacts): string;
}

const onDocuments = (verb: string): EntryKind => ({
  reach: 'documents',
  title: ({ documents }) => `${verb} ${documents}`,
});

const onWholeDatabase = (verb: string): EntryKind => ({
  undoing: 'Undo takes back its changes to documents, and those to collections and indexes.',
  reach: 'database',
  title: ({ collection, documents }) => `${verb} ${collection}: ${documents}`,
});

export const UNDO_KINDS: Record<UndoEntry['kind'], EntryKind> = {
  edit: onDocuments('Edited'),
  insert: onDocuments('Inserted'),
  delete: onDocuments('Deleted'),
  update: onDocuments('Updated'),
  import: onDocuments('Imported'),
  copy: onDocuments('Copied'),
  out: {
    undoing: 'Undo deletes what $out wrote, and brings back what it replaced.',
    reach: 'collection',
    title: ({ collection }) => `Wrote ${collection} with $out`,
  },
  merge: { reach: 'collection', title: ({ documents }) => `Merged ${documents} with $merge` },
  upload: {
    undoing: 'Undo deletes the file.',
    fileUndo: 'delete',
    reach: 'database',
    title: ({ subject }) => `Uploaded the file ${subject}`,
  },
  'delete-file': {
    undoing: 'Undo brings the file back.',
    fileUndo: 'restore',
    reach: 'database',
    title: ({ subject }) => `Deleted the file ${subject}`,
  },
  drop: {
    undoing: 'Undo creates it again, with its options, indexes and documents.',
    reach: 'collection',
    title: ({ collection }) => `Dropped ${collection}`,
  },
  'drop-database': {
    undoing: 'Undo creates its collections again, with their options, indexes and documents.',
    reach: 'database',
    title: ({ collection }) => `Dropped the database ${collection}`,
  },
  rename: {
    undoing: 'Undo gives the collection its old name again.',
    reach: 'collection',
    title: ({ collection, subject }) => `Renamed ${collection} to ${subject}`,
  },
  'drop-index': {
    undoing: 'Undo builds the index again.',
    reach: 'rules',
    title: ({ subject }) => `Dropped the index ${subject}`,
  },
  restore: onWholeDatabase('Restored a backup into'),
  'copy-database': onWholeDatabase('Copied a database into'),
  sync: { reach: 'collection', title: ({ documents }) => `Synced ${documents}` },
  'sync-database': onWholeDatabase('Synced'),
  script: {
    undoing: 'Undo takes back its writes in every collection, the last one first.',
    reach: 'connection',
    title: ({ subject }) => (subject ? `Ran the script ${subject}` : 'Ran a script'),
  },
  view: {
    undoing: 'Undo puts the earlier pipeline back.',
    reach: 'collection',
    title: ({ collection }) => `Changed the pipeline of ${collection}`,
  },
  validator: {
    undoing: 'Undo puts the earlier rules back.',
    reach: 'rules',
    title: () => 'Changed the validation rules',
  },
};

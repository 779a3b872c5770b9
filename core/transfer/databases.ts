/** What the dialogs for backups, restores and comparisons share with the main process. */

import type { BsonDocument } from '../bson';

export const BACKUP_LAYOUTS = { archive: 'Archive', folder: 'Folder' } as const;

/** What a restore or a copy does to a collection that exists already. */
export const RESTORE_MODES = {
  add: 'Add missing documents',
  overwrite: 'Add missing, replace changed',
  match: 'Make it match exactly',
} as const;

export type RestoreMode = keyof typeof RESTORE_MODES;

/** An `unpaired` document has no key, or shares it with another, and so is never synced. */
export const DIFFERENCE_KINDS = {
  different: 'Different',
  left: 'Only left',
  right: 'Only right',
  unpaired: 'Unpaired',
} as const;

export type DifferenceKind = keyof typeof DIFFERENCE_KINDS;
export type ComparedSide = 'left' | 'right';

export const otherSide = (side: ComparedSide): ComparedSide => (side === 'left' ? 'right' : 'left');

/** The server keeps these for itself. Stored functions are the user's. */
export const isSystemCollection = (name: string): boolean =>
  name.startsWith('system.') && name !== 'system.js';

/** One way in which two collections differ, apart from their documents. */
export interface StructureDifference {
  /** `options` are those that are fixed when a collection is created, such as its collation. */
  readonly about: 'index' | 'validator' | 'view' | 'options';
  /** The index's name. */
  readonly name?: string;
  readonly left?: BsonDocument;
  readonly right?: BsonDocument;
}

/** A sentence for each step that makes the right side like the left. */
export const describeAlignment = (
  collection: string,
  differences: readonly StructureDifference[],
): string[] =>
  differences.flatMap(({ about, name, left, right }) => {
    if (about === 'validator') return `Replace the validation rules of ${collection}.`;
    if (about === 'view') return `Redefine the view ${collection}.`;
    if (about === 'options') return [];
    return `${left ? (right ? 'Rebuild' : 'Build') : 'Drop'} the index ${name} of ${collection}.`;
  });

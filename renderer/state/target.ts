import type { Target } from '../../core/contract';
import { visibleName } from '../../core/display/visible-name';

export const targetKey = ({ connectionId, database, collection }: Target): string =>
  JSON.stringify([connectionId, database, collection]);

export const sameTarget = (a: Target, b: Target): boolean => targetKey(a) === targetKey(b);

/** The tab of a database or a server has a stand-in for a collection, which starts with $. */
export function formatNamespace({ database, collection }: Target): string {
  if (collection === '$server') return 'server';
  return collection.startsWith('$')
    ? visibleName(database)
    : `${visibleName(database)}.${visibleName(collection)}`;
}

/** A connection, a database or a collection. */
export type DataScope = Pick<Target, 'connectionId'> & Partial<Target>;

export const isWithin = (target: Target, scope: DataScope): boolean =>
  target.connectionId === scope.connectionId &&
  target.database === (scope.database ?? target.database) &&
  target.collection === (scope.collection ?? target.collection);

/**
 * Exactly what a write changed. With this, views patch their rows and keep their scroll position.
 */
export interface KnownChange {
  readonly saved?: readonly Uint8Array[];
  readonly deleted?: readonly Uint8Array[];
  /** Only an index or the validator changed. */
  readonly keepsDocuments?: boolean;
}

type Listener = (scope: DataScope, change: KnownChange | undefined) => void;

const listeners = new Set<Listener>();

/** Tells every view that Docent changed the data there. */
export function announceChange(scope: DataScope, change?: KnownChange): void {
  for (const listener of listeners) listener(scope, change);
}

export function onDataChanged(listener: Listener): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

type RenameListener = (from: Target, to: Target) => void;

const renameListeners = new Set<RenameListener>();

/** Tells tabs and drafts that their collection has a new name. */
export function announceRename(from: Target, to: Target): void {
  for (const listener of renameListeners) listener(from, to);
}

export function onRenamed(listener: RenameListener): void {
  renameListeners.add(listener);
}

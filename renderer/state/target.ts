import type { Target } from '../../core/contract';

export const targetKey = ({ connectionId, database, collection }: Target): string =>
  JSON.stringify([connectionId, database, collection]);

export const sameTarget = (a: Target, b: Target): boolean => targetKey(a) === targetKey(b);

export const namespaceOf = ({ database, collection }: Target): string =>
  `${database}.${collection}`;

/** A connection, a database or a collection. */
export type Scope = Pick<Target, 'connectionId'> & Partial<Target>;

export const isWithin = (target: Target, scope: Scope): boolean =>
  target.connectionId === scope.connectionId &&
  target.database === (scope.database ?? target.database) &&
  target.collection === (scope.collection ?? target.collection);

/** What a write did, where that is known exactly. Views then keep their place. */
export interface KnownChange {
  readonly saved?: Uint8Array;
  readonly deleted?: readonly Uint8Array[];
  /** Only an index or the validator changed. */
  readonly keepsDocuments?: boolean;
}

type Listener = (scope: Scope, change: KnownChange | undefined) => void;

const listeners = new Set<Listener>();

/** Tells every view that Docent changed the data there. */
export function announceChange(scope: Scope, change?: KnownChange): void {
  for (const listener of listeners) listener(scope, change);
}

export function onDataChanged(listener: Listener): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

type RenameListener = (from: Target, to: Target) => void;

const renameListeners = new Set<RenameListener>();

/** Lets all that is kept under a collection's name follow it. */
export function announceRename(from: Target, to: Target): void {
  for (const listener of renameListeners) listener(from, to);
}

export function onRenamed(listener: RenameListener): void {
  renameListeners.add(listener);
}

import { useMemo } from 'react';
import { create } from 'zustand';
import type { CollectionEntry, ErrorInfo, Target } from '../../core/contract';
import { call, errorInfo } from './api';
import { onReconnected } from './connections';
import { type DataScope, isWithin, onDataChanged } from './target';

/** The children of a connection or a database. Each loads and fails on its own. */
export interface CatalogListing {
  readonly scope: DataScope;
  readonly entries?: readonly (
    | CollectionEntry
    | { readonly name: string; readonly kind: 'database' }
  )[];
  readonly error?: ErrorInfo;
}

export type CatalogListings = Readonly<Record<string, CatalogListing | undefined>>;

export const useListings = create<CatalogListings>(() => ({}));

export const scopeKey = ({ connectionId, database, collection }: DataScope): string =>
  JSON.stringify([connectionId, database, collection].filter((part) => part !== undefined));

export async function loadListing({ connectionId, database }: DataScope): Promise<void> {
  const scope = { connectionId, database };
  const key = scopeKey(scope);
  const pending: CatalogListing = { scope, entries: useListings.getState()[key]?.entries };
  useListings.setState({ [key]: pending });
  const listing = await (database === undefined
    ? call('databases/list', { connectionId }).then((names) =>
        names.map((name) => ({ name, kind: 'database' as const })),
      )
    : call('collections/list', { connectionId, database })
  ).then(
    (entries): CatalogListing => ({ scope, entries }),
    (error: unknown): CatalogListing => ({ scope, error: errorInfo(error) }),
  );
  if (useListings.getState()[key] === pending) useListings.setState({ [key]: listing });
}

const connectionListings = (connectionId: string): CatalogListing[] =>
  Object.values(useListings.getState()).flatMap((listing) =>
    listing?.scope.connectionId === connectionId ? [listing] : [],
  );

export function refreshListings({ connectionId, database }: DataScope): void {
  for (const { scope } of connectionListings(connectionId)) {
    const affected = database === undefined || (scope.database ?? database) === database;
    if (affected) void loadListing(scope);
  }
}

export function forgetListings(connectionId: string): void {
  for (const { scope } of connectionListings(connectionId))
    useListings.setState({ [scopeKey(scope)]: undefined });
}

// A write can create its collection.
onDataChanged((scope, change) => change || refreshListings(scope));

onReconnected((connectionId) => refreshListings({ connectionId }));

/** Loads the collections of every database that has been listed, so that a search sees them all. */
export function loadAllCollections(listings: CatalogListings): void {
  for (const listing of Object.values(listings)) {
    for (const { name, kind } of listing?.entries ?? []) {
      if (!listing || kind !== 'database') continue;
      const scope = { connectionId: listing.scope.connectionId, database: name };
      if (!useListings.getState()[scopeKey(scope)]) void loadListing(scope);
    }
  }
}

/** Every collection of the open connections. */
export function useKnownCollections(): { targets: Target[]; loadAll(): void } {
  const listings = useListings();
  return useMemo(
    () => ({
      targets: Object.values(listings).flatMap((listing) => {
        const { connectionId, database } = listing?.scope ?? {};
        if (connectionId === undefined || database === undefined) return [];
        return (listing?.entries ?? []).map(({ name }) => ({
          connectionId,
          database,
          collection: name,
        }));
      }),
      loadAll: () => loadAllCollections(listings),
    }),
    [listings],
  );
}

/** Undefined until the database has been listed. */
export const collectionKind = ({ collection, ...database }: Target): string | undefined =>
  useListings.getState()[scopeKey(database)]?.entries?.find(({ name }) => name === collection)
    ?.kind;

/** Whether a change there can alter the target's rows. A view may read any collection of its database. */
export const readsFrom = (target: Target, scope: DataScope): boolean =>
  isWithin(target, scope) ||
  (isWithin(target, { ...scope, collection: undefined }) && collectionKind(target) === 'view');

export function useCollectionKind({
  connectionId,
  database,
  collection,
}: Target): string | undefined {
  const entries = useListings(
    (listings) => listings[scopeKey({ connectionId, database })]?.entries,
  );
  return useMemo(
    () => entries?.find(({ name }) => name === collection)?.kind,
    [entries, collection],
  );
}

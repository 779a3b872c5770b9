import type { Receipt } from './documents';
import { bytes, objectName, onCollection, onConnection, onDatabase, request } from './request';
import { typedName, type UndoForecast, undoChoice } from './writes';

export interface CollectionEntry {
  readonly name: string;
  readonly kind: 'collection' | 'view' | 'timeseries';
}

export interface CollectionStats {
  readonly documents: number;
  readonly dataBytes: number;
  readonly storageBytes: number;
  readonly indexes: number;
  readonly indexBytes: number;
}

/** What a drop takes away. The figures are the server's estimates. */
export interface DropPlan extends UndoForecast {
  readonly collections: number;
  readonly documents: number;
  readonly indexes: number;
  /** Without those that come with a collection, as on `_id`. An undo builds these again. */
  readonly addedIndexes?: number;
}

const onDrop = { typed: typedName, undo: undoChoice };

export const catalogRequests = {
  'databases/list': request<string[]>()('read', onConnection),
  'databases/plan-drop': request<DropPlan>()('read', onDatabase),
  'databases/drop': request<Receipt>()('write', onDatabase.extend(onDrop)),
  'collections/list': request<CollectionEntry[]>()('read', onDatabase),
  'collections/stats': request<CollectionStats>()('read', onCollection),
  /** Whether it has Queryable Encryption. False for a user who may not list collections. */
  'collections/is-encrypted': request<boolean>()('read', onCollection),
  /** `options` are those of MongoDB's `create` command. */
  'collections/create': request()('write', onCollection.extend({ options: bytes.optional() })),
  /** Saved queries and pipelines follow it. */
  'collections/rename': request<Receipt>()('write', onCollection.extend({ to: objectName })),
  'collections/plan-drop': request<DropPlan>()('read', onCollection),
  'collections/drop': request<Receipt>()('write', onCollection.extend(onDrop)),
};

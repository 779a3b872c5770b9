import { objectName, onCollection, onConnection, onDatabase, request } from './request';
import { typedName } from './writes';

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

export const catalogRequests = {
  'databases/list': request<string[]>()('read', onConnection),
  'databases/drop': request()('write', onDatabase.extend({ typed: typedName })),
  'collections/list': request<CollectionEntry[]>()('read', onDatabase),
  'collections/stats': request<CollectionStats>()('read', onCollection),
  'collections/create': request()('write', onCollection),
  'collections/rename': request()('write', onCollection.extend({ to: objectName })),
  'collections/drop': request()('write', onCollection.extend({ typed: typedName })),
};

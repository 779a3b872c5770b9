import { z } from 'zod';
import type { CollectionLink } from '../pipeline/links';
import type { CollectionStats } from './catalog';
import type { Receipt } from './documents';
import { bytes, identifier, objectName, onCollection, onDatabase, request } from './request';
import type { ErrorInfo } from './transport';
import { typedName } from './writes';

/** Each collection's figures arrive or fail by themselves. */
export interface CollectionFigures {
  readonly name: string;
  readonly stats?: CollectionStats;
  readonly error?: ErrorInfo;
}

export interface DatabaseMap {
  readonly collections: readonly string[];
  readonly links: readonly CollectionLink[];
  /** How many collections were left out, because the database has too many. */
  readonly unsearched: number;
}

export interface ViewDefinition {
  readonly viewOn: string;
  /** Concatenated documents. */
  readonly stages: Uint8Array;
  readonly collation?: Uint8Array;
}

export const overviewRequests = {
  'collections/figures': request<CollectionFigures[]>()(
    'read',
    onDatabase.extend({ names: z.array(objectName).max(200) }),
  ),
  'references/map': request<DatabaseMap>()('read', onDatabase),
  'views/get': request<ViewDefinition>()('read', onCollection),
  'views/change': request<Receipt>()(
    'write',
    onCollection.extend({ viewOn: objectName, stages: bytes, typed: typedName }),
  ),
  'pictures/save': request()('local', z.object({ file: identifier, svg: z.string() })),
};

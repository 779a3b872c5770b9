import { z } from 'zod';
import type { FindQuery } from '../query/find-query';
import { bytes, type FieldSchemas, identifier, onCollection, request } from './request';
import type { ErrorInfo } from './transport';
import { typedName } from './writes';

const count = z.number().int().nonnegative();

/** Documents travel as BSON in both directions, so nothing is reinterpreted on the way. */
export const findSchema = z.object({
  filter: bytes,
  projection: bytes.optional(),
  sort: bytes.optional(),
  collation: bytes.optional(),
  hint: z.union([z.string(), bytes]).optional(),
  skip: count.optional(),
  limit: count.optional(),
  maxTimeMS: count.optional(),
} satisfies FieldSchemas<FindQuery>);

export interface Page {
  /** Concatenated BSON documents. */
  readonly documents: Uint8Array;
  readonly last: boolean;
}

export interface Count {
  readonly value: number;
  readonly estimated: boolean;
}

export interface Receipt {
  /** The write's entry in the undo history. */
  readonly undoId?: string;
  /** It happened, but the server did not confirm it as asked. */
  readonly warning?: ErrorInfo;
}

export type SaveOutcome =
  | { readonly status: 'unchanged' }
  | ({ readonly status: 'saved'; readonly document: Uint8Array } & Receipt)
  | { readonly status: 'conflict'; readonly theirs: Uint8Array }
  | { readonly status: 'deleted' };

/** `unsaved` is a document that the write did not reach, or whose outcome it could not learn. */
export type RowSaveOutcome =
  | SaveOutcome
  | { readonly status: 'rejected'; readonly failure: ErrorInfo }
  | { readonly status: 'unsaved' };

export interface SaveManyOutcome extends Receipt {
  /** One for each document, in order. */
  readonly outcomes: readonly RowSaveOutcome[];
  readonly stopped?: boolean;
  /** What ended the write early. */
  readonly failure?: ErrorInfo;
}

export interface InsertOutcome extends Receipt {
  readonly inserted: number;
  /** Why the next document was not inserted; those after it were not tried. */
  readonly failure?: ErrorInfo;
}

export type DeleteOutcome = 'deleted' | 'missing' | 'conflict';

export interface DeleteResult extends Receipt {
  /** In order, for as many documents as were tried. */
  readonly outcomes: readonly DeleteOutcome[];
  readonly failure?: ErrorInfo;
}

const onCursor = z.object({ cursorId: identifier });

export const documentRequests = {
  /** The caller names the cursor, so that it can be closed before its first page arrives. */
  'cursors/find': request<Page>()(
    'read',
    onCollection.extend({ cursorId: identifier, query: findSchema }),
  ),
  /** Any page read so far, or the one after them. */
  'cursors/page': request<Page>()('read', onCursor.extend({ index: count })),
  'cursors/close': request()('local', onCursor),
  /**
   * Without `exact`, an unfiltered count is the server's estimate and any other is time-limited.
   */
  'documents/count': request<Count>()(
    'read',
    onCollection.extend({ query: findSchema, exact: z.boolean() }),
  ),
  'documents/sample': request<Uint8Array>()(
    'read',
    onCollection.extend({ size: count.max(10_000), filter: bytes.optional() }),
  ),
  /**
   * `key` holds the `_id`. Its other fields tell two documents with one `_id` on two shards apart.
   */
  'documents/get': request<Uint8Array | undefined>()(
    'read',
    onCollection.extend({ key: bytes, projection: bytes.optional() }),
  ),
  'documents/save': request<SaveOutcome>()(
    'write',
    onCollection.extend({ original: bytes, edited: bytes }),
  ),
  /** Saves concatenated documents as one undo entry. A conflict affects only its own document. */
  'documents/save-many': request<SaveManyOutcome>()(
    'write',
    onCollection.extend({ originals: bytes, edited: bytes, typed: typedName }),
  ),
  'documents/insert': request<InsertOutcome>()('write', onCollection.extend({ documents: bytes })),
  'documents/delete': request<DeleteResult>()(
    'write',
    onCollection.extend({ originals: bytes, typed: typedName }),
  ),
};

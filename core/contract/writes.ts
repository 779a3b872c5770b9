import { z } from 'zod';
import { bytes, onCollection, request } from './request';
import type { ErrorInfo } from './transport';

/** One document around a write. An insert has no `before`, and a delete no `after`. */
export interface DocumentChange {
  readonly before?: Uint8Array;
  readonly after?: Uint8Array;
}

export interface Preview {
  readonly changes: readonly DocumentChange[];
  readonly how: 'transaction' | 'copies';
  /** Of the MongoDB that computed it. */
  readonly version?: string;
  readonly notes: readonly string[];
}

export interface UndoForecast {
  /** Why the write cannot be undone at all. */
  readonly noUndo?: string;
  /** Why some of its documents may not be restored. */
  readonly partialUndo?: string;
}

/** What a confirmation has to say. */
export interface WritePlan extends UndoForecast {
  readonly matched: number;
  readonly sample: readonly Uint8Array[];
}

export interface WriteOutcome {
  readonly matched: number;
  /** Updated or deleted. */
  readonly modified: number;
  readonly upserted: number;
  /** The one document of an upsert, an `updateOne` or a find-and-modify. */
  readonly change?: DocumentChange;
  readonly stopped?: boolean;
  /** What ended the write early. The counts say what was done by then. */
  readonly failure?: ErrorInfo;
  readonly warning?: ErrorInfo;
  /** More may have been written than the counts say. */
  readonly uncounted?: boolean;
  readonly undoId?: string;
}

/** The name of the collection or database, as the user typed it to confirm. */
export const typedName = z.string().optional();

/** `command` comes from `encodeCommand`. */
const onCommand = onCollection.extend({ command: bytes });

export const writeRequests = {
  'writes/preview': request<Preview>()(
    'read',
    onCommand.extend({ allowDownload: z.boolean().optional() }),
  ),
  'writes/plan': request<WritePlan>()('read', onCommand),
  /** For `documents/delete`. */
  'writes/plan-selected': request<UndoForecast>()(
    'read',
    onCollection.extend({ originals: bytes }),
  ),
  /** Stopping it gives an outcome too. */
  'writes/run': request<WriteOutcome>()(
    'write',
    onCommand.extend({
      typed: typedName,
      /** The plan's count. */
      expected: z.number().int().nonnegative(),
      /** The user was told that there is no undo. Otherwise nothing is written unjournaled. */
      withoutUndo: z.boolean().optional(),
    }),
  ),
};

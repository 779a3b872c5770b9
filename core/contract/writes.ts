import { z } from 'zod';
import type { ServerLimit } from './connections';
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
  /** The version of the MongoDB that computed the preview. */
  readonly version?: string;
  readonly notes: readonly string[];
}

export interface UndoForecast {
  /** Why the write cannot be undone at all. */
  readonly noUndo?: string;
  /** Why some of its documents may not be restored. */
  readonly partialUndo?: string;
  /** Which safeguards of such a write are weaker on this server. */
  readonly weaker?: string;
}

/** What the confirmation dialog shows before a write. */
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
  /** A document that holds the `_id` of the one that the server rejected. */
  readonly failedKey?: Uint8Array;
  /** Matches that a failure left unchanged, the rejected one included. */
  readonly notReached?: number;
  /** How many match now. It is over a tenth more than was confirmed, so the write stopped. */
  readonly outgrown?: number;
  readonly undoId?: string;
}

/** The name of the collection or database, as the user typed it to confirm. */
export const typedName = z.string().optional();

/**
 * For writes that the first release ran without undo. `required` writes nothing that it cannot
 * record, and `skipped` records nothing. Without either, the write is recorded where it can be.
 */
export const undoChoice = z.enum(['required', 'skipped']).optional();

/** `command` comes from `encodeCommand`. */
const onCommand = onCollection.extend({ command: bytes });

export const writeRequests = {
  /** Probes the connection's server through this collection, once. */
  'connections/limits': request<ServerLimit[]>()('read', onCollection),
  'writes/preview': request<Preview>()(
    'read',
    onCommand.extend({ allowDownload: z.boolean().optional() }),
  ),
  'writes/plan': request<WritePlan>()('read', onCommand),
  /** The plan's count and sample alone, which come sooner. */
  'writes/count': request<WritePlan>()('read', onCommand),
  /** For `documents/delete`. */
  'writes/plan-selected': request<UndoForecast>()(
    'read',
    onCollection.extend({ originals: bytes }),
  ),
  /** For `documents/insert` and `gridfs/upload`. */
  'writes/plan-insert': request<UndoForecast>()('read', onCollection.extend({ bytes: z.number() })),
  /** Stopping it gives an outcome too. */
  'writes/run': request<WriteOutcome>()(
    'write',
    onCommand.extend({
      typed: typedName,
      /** The plan's count. The write stops if the matches have grown past it by a tenth. */
      expected: z.number().int().nonnegative(),
      /** Makes an `expected` of 0 mean that nothing matched. Otherwise 0 sets no limit. */
      counted: z.boolean().optional(),
      /** The user was told that there is no undo. Otherwise nothing is written unjournaled. */
      withoutUndo: z.boolean().optional(),
    }),
  ),
};

import { z } from 'zod';
import {
  type CollectionRename,
  identifier,
  nothing,
  onCollection,
  onConnection,
  request,
  type Target,
} from './request';
import type { ErrorInfo } from './transport';
import { type DocumentChange, typedName } from './writes';

export const undoEntrySchema = z.object({
  id: identifier,
  /** For a whole database, `collection` repeats its name. For GridFS, it names the bucket. A script has that of its first write. */
  target: onCollection,
  /** The hosts that the connection named then. */
  server: z.string(),
  kind: z.enum([
    'edit',
    'insert',
    'delete',
    'update',
    'import',
    'copy',
    'out',
    'merge',
    'upload',
    'delete-file',
    'drop',
    'drop-database',
    'rename',
    'drop-index',
    'validator',
    'view',
    'script',
    'restore',
    'copy-database',
    'sync',
    'sync-database',
  ]),
  /** The new name of a renamed collection, or the name of an index, a GridFS file or a script. */
  subject: z.string().optional(),
  at: z.number(),
  /** Documents written. Of an interrupted write, those that it set out to write. */
  count: z.number(),
  state: z.enum(['running', 'done', 'stopped', 'failed', 'interrupted', 'partly-undone', 'undone']),
  /** Records that the write was interrupted, because an undo overwrites `state`. */
  wasInterrupted: z.boolean().optional(),
  /** Maps the old UUID of each collection that an undo brought back to its new UUID. */
  successors: z.record(z.string(), z.string()).optional(),
});

export type UndoEntry = z.infer<typeof undoEntrySchema>;

export interface JournalLimits {
  readonly entryBytes: number;
  readonly totalBytes: number;
  readonly entries: number;
  readonly days: number;
}

export interface UndoHistory {
  /** Newest first. */
  readonly entries: readonly UndoEntry[];
  readonly bytes: number;
  readonly limits: JournalLimits;
  readonly problems: readonly ErrorInfo[];
}

export interface UndoDetail {
  readonly command?: Uint8Array;
  /** The first few. */
  readonly changes: readonly DocumentChange[];
}

/** A document that an undo did not touch. */
export interface LeftDocument {
  /** A document that holds its `_id`. */
  readonly key: Uint8Array;
  readonly reason: 'changed' | 'deleted' | 'unconfirmed' | 'invalid' | 'refused';
  readonly message?: string;
}

/** What an undo would do if it ran now. */
export interface UndoPlan {
  /** Where it writes, which is not the entry's target once that was renamed. */
  readonly target: Target;
  /** Documents that get their old bytes back, or are inserted again. */
  readonly restore: number;
  /** Documents that the write inserted. */
  readonly delete: number;
  readonly leave: number;
  /** The first few. `before` is what is stored now, and `after` what the undo stores. */
  readonly sample: readonly DocumentChange[];
  /** The first few. */
  readonly left: readonly LeftDocument[];
  /** A sentence for each change to a collection, an index or a validator. */
  readonly actions: readonly string[];
  /** Where a script also made writes without undo. */
  readonly unrecordedIn?: readonly string[];
}

export interface UndoOutcome {
  /** Documents whose change was taken back, those in `deleted` included. */
  readonly restored: number;
  readonly deleted?: number;
  /** A sentence for each collection, index or validator that was brought back. */
  readonly actions?: readonly string[];
  /** Where it wrote. */
  readonly target?: Target;
  /** The name that `target` had until this undo renamed it. */
  readonly renamedFrom?: string;
  /** The renames that tabs and drafts should follow. The undo of a script can make several. */
  readonly renames?: readonly CollectionRename[];
  readonly leftCount: number;
  /** The first thousand. */
  readonly left: readonly LeftDocument[];
  /** The restored document, when the write was an edit. */
  readonly document?: Uint8Array;
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
  /** The connection dropped after some documents had been confirmed. */
  readonly warning?: ErrorInfo;
}

export const undoRequests = {
  'undo/list': request<UndoHistory>()('local', nothing),
  'undo/detail': request<UndoDetail>()('local', z.object({ id: identifier })),
  'undo/plan': request<UndoPlan>()('read', onConnection.extend({ id: identifier })),
  'undo/run': request<UndoOutcome>()(
    'write',
    onConnection.extend({
      id: identifier,
      typed: typedName,
      bypassValidation: z.boolean().optional(),
    }),
  ),
  'undo/keep': request()('local', onConnection.extend({ keepsUndo: z.boolean() })),
  /** Without a connection, everything. */
  'undo/clear': request()('local', onConnection.partial()),
};

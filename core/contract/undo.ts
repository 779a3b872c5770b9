import { z } from 'zod';
import { identifier, nothing, onCollection, onConnection, request } from './request';
import type { ErrorInfo } from './transport';
import { type DocumentChange, typedName } from './writes';

export const undoEntrySchema = z.object({
  id: identifier,
  target: onCollection,
  /** The hosts that the connection named then. */
  server: z.string(),
  kind: z.enum(['edit', 'insert', 'delete', 'update', 'import', 'copy']),
  at: z.number(),
  /** Documents written. Of an interrupted write, those that it set out to write. */
  count: z.number(),
  state: z.enum(['running', 'done', 'stopped', 'failed', 'interrupted', 'partly-undone', 'undone']),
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

export interface UndoOutcome {
  readonly restored: number;
  readonly leftCount: number;
  /** The first thousand. */
  readonly left: readonly LeftDocument[];
  /** The restored document, when the write was an edit. */
  readonly document?: Uint8Array;
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
}

export const undoRequests = {
  'undo/list': request<UndoHistory>()('local', nothing),
  'undo/detail': request<UndoDetail>()('local', z.object({ id: identifier })),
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

import { z } from 'zod';
import {
  BACKUP_LAYOUTS,
  type ComparedSide,
  DIFFERENCE_KINDS,
  type DifferenceKind,
  RESTORE_MODES,
  type StructureDifference,
} from '../transfer/databases';
import type { CollectionEntry } from './catalog';
import type { Receipt } from './documents';
import { bytes, identifier, objectName, onConnection, onDatabase, request } from './request';
import { keySchema } from './transfer';
import type { ErrorInfo } from './transport';
import { type DocumentChange, typedName, type UndoForecast } from './writes';

const count = z.number().int().nonnegative();

export interface BackupOutcome {
  readonly collections: number;
  /** A time series counts its measurements, here and in a restore. */
  readonly documents: number;
  readonly bytes: number;
}

export interface BackupContents {
  readonly databases: readonly {
    readonly name: string;
    readonly collections: readonly CollectionEntry[];
  }[];
  /** What the backup holds that a restore leaves out. */
  readonly notes: readonly string[];
}

/** The connection and the database are the destination's. */
const onRestore = onDatabase.extend({
  /** A database in a backup, or one on a server. */
  from: z.union([z.object({ file: identifier, database: z.string() }), onDatabase]),
  collections: z.array(objectName),
});

export type RestoreOrigin = z.infer<typeof onRestore>['from'];

export interface DocumentTotal {
  readonly count: number;
  /** What the undo journal needs for them. */
  readonly bytes: number;
}

/** One collection of a backup, against what the destination holds under its name. */
export interface RestorePlan {
  readonly name: string;
  readonly exists: boolean;
  /** Why it is left out, if it is. */
  readonly obstacle?: string;
  readonly missing: DocumentTotal;
  readonly changed: DocumentTotal;
  /** What is changed stays as it is in the mode `overwrite` too, as in a time series. */
  readonly replacesOnlyToMatch?: boolean;
  /** Stored documents that the source does not have. */
  readonly extra: DocumentTotal;
  readonly same: number;
  /** The source is on the left. */
  readonly structure: readonly StructureDifference[];
  /** Changes whenever `structure` does. */
  readonly structureDigest: string;
  /** The first few that are changed. */
  readonly sample: readonly DocumentChange[];
  /** What its undo may not bring back, or what the restore does not carry over. */
  readonly caveat?: string;
  /** Which safeguards are weaker on this server. */
  readonly weaker?: string;
}

export interface RestorePlans {
  readonly collections: readonly RestorePlan[];
  /** The bytes that the journal takes. Absent when the connection keeps no undo. */
  readonly undoRoom?: number;
}

/** A document that a restore or a sync did not write. */
export interface UnwrittenDocument {
  readonly collection: string;
  /** Such as `{ _id: 7 }`. */
  readonly key: string;
  readonly reason: string;
}

export interface SyncOutcome extends Receipt {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
  readonly unwrittenCount: number;
  /** The first few hundred. */
  readonly unwritten: readonly UnwrittenDocument[];
  /** The number of collections, views, indexes and validators that were created or changed. */
  readonly actions: number;
  readonly notes: readonly string[];
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
}

/** Without a collection, the whole database. */
const sideSchema = onDatabase.extend({ collection: objectName.optional() });
const dottedPaths = z.array(z.string().min(1)).max(100);

const compareSchema = z.object({
  left: sideSchema,
  right: sideSchema,
  key: dottedPaths.min(1),
  filter: bytes,
  ignored: dottedPaths,
});

export type CompareInput = z.infer<typeof compareSchema>;

export interface ComparedPair {
  readonly names: Readonly<Record<ComparedSide, string>>;
  /** The side on which it does not exist. */
  readonly absent?: ComparedSide;
  readonly counts: Readonly<Record<DifferenceKind | 'same', number>>;
  readonly structure: readonly StructureDifference[];
}

export interface Comparison {
  readonly id: string;
  readonly pairs: readonly ComparedPair[];
}

/** Its documents are without the ignored fields. */
export interface ListedDifference {
  readonly id: number;
  /** The values of the key, as text. */
  readonly key: string;
  readonly left?: Uint8Array;
  readonly right?: Uint8Array;
}

export interface DifferencePage {
  readonly differences: readonly ListedDifference[];
  /** The `id` at which the next page starts. */
  readonly next?: number;
}

/** All the differences of one kind, or none, except those with these ids. */
const selectionSchema = z.object({ all: z.boolean(), except: z.array(count) });

const syncChoiceSchema = z.object({
  /** A position in the comparison's `pairs`. */
  pair: count,
  different: selectionSchema,
  left: selectionSchema,
  right: selectionSchema,
  /** Whether indexes, the validator and a view's definition are synced too. */
  structure: z.boolean(),
});

export type DifferenceSelection = z.infer<typeof selectionSchema>;
export type SyncChoice = z.infer<typeof syncChoiceSchema>;

/** The connection must be that of the side that is written. */
const onSync = onConnection.extend({
  comparison: identifier,
  into: z.enum(['left', 'right']),
  chosen: z.array(syncChoiceSchema),
});

export interface SyncPlan extends UndoForecast {
  readonly insert: number;
  readonly update: number;
  readonly delete: number;
  /** The first few. */
  readonly sample: readonly DocumentChange[];
  /** A sentence for each change to a collection, an index or a validator. */
  readonly actions: readonly string[];
  /** A sentence for each thing that cannot be synced. */
  readonly obstacles: readonly string[];
}

const confirmed = { typed: typedName, withoutUndo: z.boolean().optional() };

export const databaseRequests = {
  /** `file` comes from `files/choose-new`, also for a folder. */
  'backup/run': request<BackupOutcome>()(
    'read',
    onDatabase.extend({
      collections: z.array(objectName).min(1),
      layout: keySchema(BACKUP_LAYOUTS),
      gzip: z.boolean(),
      file: identifier,
    }),
  ),
  'backup/inspect': request<BackupContents>()('local', z.object({ file: identifier })),
  /** It reads all of a backup, and so also finds any damage. */
  'restore/plan': request<RestorePlans>()('read', onRestore),
  'restore/run': request<SyncOutcome>()(
    'write',
    onRestore.extend({
      ...confirmed,
      mode: keySchema(RESTORE_MODES),
      /** It stops rather than delete over a tenth more documents than this. */
      confirmedDeletes: count,
      confirmedReplacements: z.number().nonnegative().optional(),
      /** The `structureDigest` of each plan that was shown. Nothing is written if one has changed. */
      confirmedStructures: z.array(z.string()).optional(),
      expected: count.optional(),
    }),
  ),
  /** The differences are kept on the disk until `compare/close`, or until Docent quits. */
  'compare/run': request<Comparison>()('read', compareSchema),
  'compare/page': request<DifferencePage>()(
    'local',
    z.object({
      comparison: identifier,
      pair: count,
      kind: keySchema(DIFFERENCE_KINDS),
      from: count,
    }),
  ),
  'compare/close': request()('local', z.object({ comparison: identifier })),
  'sync/plan': request<SyncPlan>()('read', onSync),
  /** A document that has changed since the comparison is left alone. */
  'sync/run': request<SyncOutcome>()(
    'write',
    onSync.extend({ ...confirmed, expected: count.optional() }),
  ),
};

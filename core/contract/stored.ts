/**
 * The shapes that are kept on disk. A field added later needs a default, so that older files
 * still open; any other change needs a new format version and a migration.
 */

import { z } from 'zod';
import { UUID_ORDERS } from '../bson/uuid';
import { DATE_FORMATS, DEFAULT_DISPLAY } from '../display/settings';
import type { QueryText } from '../query/text';
import { meaningSchema } from './meanings';
import { bytes, type FieldSchemas, identifier, onCollection, onDatabase } from './request';

export const settingsSchema = z.object({
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  zoom: z.number().min(0.5).max(2).default(1),
  timeZone: z.string().default(DEFAULT_DISPLAY.timeZone),
  dateFormat: z.enum(DATE_FORMATS).default(DEFAULT_DISPLAY.dateFormat),
  uuidOrder: z.enum(UUID_ORDERS).default(DEFAULT_DISPLAY.uuidOrder),
  /** Collections open sorted by `_id`, downwards. */
  newestFirst: z.boolean().optional(),
  /** The major version of the .NET driver that C# is read and written for. Without it, 3. */
  csharpDriver: z.literal([2, 3]).optional(),
});

export const queryTextSchema = z.object({
  filter: z.string(),
  projection: z.string(),
  sort: z.string(),
  skip: z.string(),
  limit: z.string(),
  collation: z.string(),
  hint: z.string(),
  maxTimeMS: z.string(),
} satisfies FieldSchemas<QueryText>);

const columnKeys = z.array(z.string());

export const columnLayoutSchema = z.object({
  order: columnKeys,
  hidden: columnKeys,
  pinned: columnKeys,
  expanded: columnKeys,
  widths: z.record(z.string(), z.number()),
});

/** A query that a tab has shown, and that Back or Forward returns to. */
const visitSchema = z.object({ target: onCollection, query: queryTextSchema });

/** What a tab held for a collection that it has left. */
const parkedSchema = z.object({
  target: onCollection,
  columns: columnLayoutSchema,
  texts: z.record(z.string(), z.string()),
});

export const tabSchema = z.object({
  id: identifier,
  target: onCollection,
  section: z.string(),
  query: queryTextSchema,
  view: z.enum(['grid', 'tree', 'json']),
  builderOpen: z.boolean(),
  optionsOpen: z.boolean(),
  columns: columnLayoutSchema,
  /** The text that each section keeps for this tab, by a key of the section's own. */
  texts: z.record(z.string(), z.string()),
  /** The name that the user gave the tab. */
  title: z.string().optional(),
  inspectorOpen: z.boolean().optional(),
  /** In each list, the nearest visit is the last. */
  back: z.array(visitSchema).optional(),
  forward: z.array(visitSchema).optional(),
  parked: z.array(parkedSchema).optional(),
});

export const workspaceSchema = z.object({
  /** The databases whose profiler was on when Docent last looked. */
  profiled: z.array(onDatabase).optional(),
  tabs: z.array(tabSchema).default([]),
  /** The tabs that can be reopened, the one closed last at the end. */
  closedTabs: z.array(tabSchema).optional(),
  activeTabId: z.string().optional(),
  expandedNodes: z.array(z.string()).default([]),
  panelSizes: z.record(z.string(), z.number()).default({}),
});

export const storedQuerySchema = z.object({
  id: identifier,
  target: onCollection,
  query: queryTextSchema,
  ranAt: z.number(),
  /** A named query is saved: it never falls off the end of the history. */
  name: z.string().optional(),
});

export const draftSchema = z.object({
  id: identifier,
  target: onCollection,
  text: z.string(),
  changedAt: z.number(),
  /** The document as it was read. Absent when the draft is an insert. */
  original: bytes.optional(),
  /** The documents of an insert that were stored while its text was still being changed. */
  inserted: bytes.optional(),
  /** Present for a collection's pending cell edits, as concatenated documents. The text is then empty. */
  cellEdits: z.object({ originals: bytes, edited: bytes }).optional(),
  /** Present when the text is one field's value rather than a whole document. */
  field: z
    .object({
      path: z.array(z.union([z.string(), z.number()])),
      type: z.string(),
      /** The form that the text is in. */
      meaning: meaningSchema.optional(),
    })
    .optional(),
});

export type Settings = z.infer<typeof settingsSchema>;
export type ColumnLayout = z.infer<typeof columnLayoutSchema>;
export type Visit = z.infer<typeof visitSchema>;
export type Tab = z.infer<typeof tabSchema>;
export type Workspace = z.infer<typeof workspaceSchema>;
export type StoredQuery = z.infer<typeof storedQuerySchema>;
export type Draft = z.infer<typeof draftSchema>;

import { z } from 'zod';
import type { ExplainReply } from '../explain';
import type { PipelineOptionTexts, Stage } from '../pipeline';
import { findSchema, type Page, type Receipt } from './documents';
import { bytes, identifier, objectName, onCollection, request, type Target } from './request';
import type { ErrorInfo } from './transport';
import { type DocumentChange, type UndoForecast, undoChoice } from './writes';

export interface PipelinePreview {
  readonly documents: Uint8Array;
  /** Whether the pipeline gives more documents than these. */
  readonly more: boolean;
  /** Whether a grouping or sorting stage saw only part of its input. */
  readonly capped: boolean;
}

/** What a pipeline's `$out` or `$merge` would do. */
export interface PipelineWritePlan extends UndoForecast {
  /** How many documents the pipeline gives. */
  readonly results: number;
  /** Stored documents that `$out` removes, or that `$merge` matches. Absent when not counted. */
  readonly affected?: number;
  /** The first few. For `$out` they are all inserts. */
  readonly sample: readonly DocumentChange[];
  readonly notes: readonly string[];
}

/** The counts are absent when it ran without undo, since the server reports none. */
export interface PipelineWriteOutcome extends Receipt {
  readonly inserted?: number;
  readonly updated?: number;
  readonly deleted?: number;
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
}

export interface SavedPipeline {
  readonly name: string;
  readonly target: Target;
  readonly stages: readonly Stage[];
  readonly options?: PipelineOptionTexts;
}

export interface IndexInfo {
  /** As the server lists it. */
  readonly specification: Uint8Array;
  /** Absent where the server or the user's rights give no statistics. */
  readonly bytes?: number;
  readonly uses?: { readonly count: number; readonly since: number };
}

const validationSchema = z.object({
  validator: bytes,
  level: z.enum(['strict', 'moderate', 'off']),
  action: z.enum(['error', 'warn', 'errorAndLog']),
});

export type Validation = z.infer<typeof validationSchema>;

export const savedPipelineSchema = z.object({
  name: z.string().min(1).max(200),
  target: onCollection,
  stages: z.array(
    z.object({
      id: identifier,
      operator: z.string(),
      body: z.string(),
      enabled: z.boolean(),
      rows: z.string().optional(),
    }),
  ),
  options: z.record(z.string(), z.string()).optional(),
});

/**
 * `stages` are concatenated documents. `options` is the document that `aggregate()` takes after
 * them.
 */
const onPipeline = onCollection.extend({ stages: bytes, options: bytes.optional() });
const onIndex = onCollection.extend({ name: z.string().min(1) });

export const analysisRequests = {
  /** Refuses `$out` and `$merge`, which go through `pipelines/write`. */
  'cursors/aggregate': request<Page>()('read', onPipeline.extend({ cursorId: identifier })),
  'pipelines/preview': request<PipelinePreview>()('read', onPipeline),
  'pipelines/plan-write': request<PipelineWritePlan>()('read', onPipeline),
  /**
   * `typedName` is the name of the collection that is written. With `undo`, a stop or a failure
   * after something was written gives an outcome. Without it, they are errors.
   */
  'pipelines/write': request<PipelineWriteOutcome>()(
    'write',
    onPipeline.extend({ typedName: z.string(), undo: undoChoice }),
  ),
  'pipelines/list': request<SavedPipeline[]>()('local', onCollection),
  'pipelines/save': request()('local', savedPipelineSchema),
  'pipelines/remove': request()('local', savedPipelineSchema.omit({ stages: true, options: true })),
  /** Of the options, a view can keep only the collation. */
  'views/create': request()('write', onPipeline.extend({ name: objectName })),
  'explain/find': request<ExplainReply>()('read', onCollection.extend({ query: findSchema })),
  /** The name of the index that alone gives the query's order, so that its rows can be read backwards. */
  'explain/sorting-index': request<string | undefined>()(
    'read',
    onCollection.extend({ query: findSchema }),
  ),
  'explain/pipeline': request<ExplainReply>()('read', onPipeline),
  'indexes/list': request<IndexInfo[]>()('read', onCollection),
  /** Gives the index's name. Stopping it ends the build. */
  'indexes/create': request<string>()('write', onCollection.extend({ specification: bytes })),
  'indexes/hide': request()('write', onIndex.extend({ hidden: z.boolean() })),
  'indexes/drop': request<Receipt>()('write', onIndex),
  'validation/get': request<Validation>()('read', onCollection),
  'validation/set': request<Receipt>()('write', onCollection.extend(validationSchema.shape)),
};

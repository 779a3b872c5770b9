import { z } from 'zod';
import type { ExplainReply } from '../explain';
import type { Stage } from '../pipeline';
import { findSchema, type Page } from './documents';
import { bytes, identifier, objectName, onCollection, request, type Target } from './request';

export interface PipelinePreview {
  readonly documents: Uint8Array;
  /** Whether the pipeline gives more documents than these. */
  readonly more: boolean;
  /** Whether a grouping or sorting stage saw only part of its input. */
  readonly capped: boolean;
}

export interface SavedPipeline {
  readonly name: string;
  readonly target: Target;
  readonly stages: readonly Stage[];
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
});

/** `stages` are concatenated documents. */
const onPipeline = onCollection.extend({ stages: bytes });
const onIndex = onCollection.extend({ name: z.string().min(1) });

export const analysisRequests = {
  /** Refuses `$out` and `$merge`, which go through `pipelines/write`. */
  'cursors/aggregate': request<Page>()('read', onPipeline.extend({ cursorId: identifier })),
  'pipelines/preview': request<PipelinePreview>()('read', onPipeline),
  /** `typedName` is the name of the collection that is written. */
  'pipelines/write': request()('write', onPipeline.extend({ typedName: z.string() })),
  'pipelines/list': request<SavedPipeline[]>()('local', onCollection),
  'pipelines/save': request()('local', savedPipelineSchema),
  'pipelines/remove': request()('local', savedPipelineSchema.omit({ stages: true })),
  'views/create': request()('write', onPipeline.extend({ name: objectName })),
  'explain/find': request<ExplainReply>()('read', onCollection.extend({ query: findSchema })),
  'explain/pipeline': request<ExplainReply>()('read', onPipeline),
  'indexes/list': request<IndexInfo[]>()('read', onCollection),
  /** Gives the index's name. Stopping it ends the build. */
  'indexes/create': request<string>()('write', onCollection.extend({ specification: bytes })),
  'indexes/hide': request()('write', onIndex.extend({ hidden: z.boolean() })),
  'indexes/drop': request()('write', onIndex),
  'validation/get': request<Validation>()('read', onCollection),
  'validation/set': request()('write', onCollection.extend(validationSchema.shape)),
};

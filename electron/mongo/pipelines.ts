import type { AbstractCursor, Collection, Document } from 'mongodb';
import { type BsonDocument, concatDocuments, decode, splitDocuments } from '../../core/bson';
import type { PipelinePreview } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { PREVIEW_DOCUMENTS, planPreview, writes } from '../../core/pipeline';
import { toDriverDocument } from './driver-values';
import type { ReadScope } from './reads';
import { stoppable } from './sessions';

const PREVIEW_TIME_LIMIT_MS = 5000;
const PREVIEW_BYTES = 2 * 1024 * 1024;

export const stagesIn = (bytes: Uint8Array): BsonDocument[] =>
  splitDocuments(bytes).map((stage) => decode(stage));

export const toDriverStages = (stages: readonly BsonDocument[]): Document[] =>
  stages.map((stage) => toDriverDocument(stage));

/** The way that every read runs a user's pipeline, so that none can write. */
export function aggregateRaw(
  collection: Collection,
  stages: readonly BsonDocument[],
  options: ReadScope & { batchSize?: number; maxTimeMS?: number },
): AbstractCursor<Uint8Array> {
  if (stages.some(writes)) {
    throw new DocentError(
      'pipeline-writes',
      'This pipeline writes, so it cannot run as a read.',
      'Switch its $out or $merge off.',
    );
  }
  return collection.aggregate<Uint8Array>(toDriverStages(stages), { ...options, raw: true });
}

export function previewPipeline(
  collection: Collection,
  stages: readonly BsonDocument[],
  signal: AbortSignal,
): Promise<PipelinePreview> {
  const { pipeline, overflow } = planPreview(stages);
  return stoppable(collection.db.client, signal, async (scope) => {
    const options = { ...scope, maxTimeMS: PREVIEW_TIME_LIMIT_MS };
    const documents: Uint8Array[] = [];
    let bytes = 0;
    let more = false;
    for await (const document of aggregateRaw(collection, pipeline, options)) {
      more = documents.length === PREVIEW_DOCUMENTS || bytes > PREVIEW_BYTES;
      if (more) break;
      documents.push(document);
      bytes += document.length;
    }
    const capped =
      overflow !== undefined &&
      (await aggregateRaw(collection, overflow, options).toArray()).length > 0;
    return { documents: concatDocuments(documents), more, capped };
  });
}

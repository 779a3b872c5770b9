import type { Collection } from 'mongodb';
import { type BsonDocument, concatDocuments } from '../../core/bson';
import type { PipelinePreview } from '../../core/contract';
import { PREVIEW_DOCUMENTS, planPreview } from '../../core/pipeline';
import { stoppable } from '../connections/sessions';
import type { DriverPipelineOptions } from './driver-options';
import { aggregateRaw } from './raw';

const PREVIEW_TIME_LIMIT_MS = 5000;
const PREVIEW_BYTES = 2 * 1024 * 1024;

export function previewPipeline(
  collection: Collection,
  stages: readonly BsonDocument[],
  signal: AbortSignal,
  given: DriverPipelineOptions,
): Promise<PipelinePreview> {
  const { pipeline, overflow } = planPreview(stages);
  return stoppable(collection.db.client, signal, async (scope) => {
    const maxTimeMS = Math.min(given.maxTimeMS ?? Infinity, PREVIEW_TIME_LIMIT_MS);
    const options = { ...scope, ...given, maxTimeMS };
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

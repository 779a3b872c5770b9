import type { AbstractCursor, AggregateOptions, Collection, Document } from 'mongodb';
import {
  asString,
  type BsonDocument,
  type BsonValue,
  concatDocuments,
  decode,
  doc,
  encode,
  splitDocuments,
} from '../../core/bson';
import type { PipelinePreview } from '../../core/contract';
import { DocentError } from '../../core/errors';
import {
  checkPipelineOptions,
  type PipelineOptionName,
  PREVIEW_DOCUMENTS,
  planPreview,
  writes,
} from '../../core/pipeline';
import { toDriverDocument } from '../connections/driver-values';
import { stoppable } from '../connections/sessions';
import { collationAndHint, type ReadScope } from './find';

const PREVIEW_TIME_LIMIT_MS = 5000;
const PREVIEW_BYTES = 2 * 1024 * 1024;

export const stagesIn = (bytes: Uint8Array): BsonDocument[] =>
  splitDocuments(bytes).map((stage) => decode(stage));

export const toDriverStages = (stages: readonly BsonDocument[]): Document[] =>
  stages.map((stage) => toDriverDocument(stage));

export type DriverPipelineOptions = Pick<AggregateOptions, PipelineOptionName>;

export const decodePipelineOptions = (bytes: Uint8Array | undefined): BsonDocument =>
  bytes ? checkPipelineOptions(decode(bytes)) : doc({});

/** An option that is not set is absent, so that it overrides nothing. */
export function toDriverOptions(options: BsonDocument): DriverPipelineOptions {
  const {
    allowDiskUse: diskUse,
    collation,
    hint,
    let: variables,
    maxTimeMS: limit,
  } = Object.fromEntries(options.fields.map(({ name, value }) => [name, value]));
  const encoded = (value: BsonValue | undefined): Uint8Array | undefined =>
    value?.type === 'document' ? encode(value) : undefined;
  return {
    ...(diskUse?.type === 'boolean' && { allowDiskUse: diskUse.value }),
    ...collationAndHint({ collation: encoded(collation), hint: asString(hint) ?? encoded(hint) }),
    ...(variables?.type === 'document' && { let: toDriverDocument(variables) }),
    ...(limit?.type === 'int32' && limit.value > 0 && { maxTimeMS: limit.value }),
  };
}

export const driverOptionsIn = (bytes: Uint8Array | undefined): DriverPipelineOptions =>
  toDriverOptions(decodePipelineOptions(bytes));

/** The way that every read runs a user's pipeline, so that none can write. */
export function aggregateRaw(
  collection: Collection,
  stages: readonly BsonDocument[],
  options: ReadScope & DriverPipelineOptions & { batchSize?: number },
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

/** Turns the bytes of a query or a pipeline into what the driver takes. */
import type { AggregateOptions, CollationOptions, Document, Hint } from 'mongodb';
import {
  asString,
  type BsonDocument,
  type BsonValue,
  decode,
  decodeStored,
  doc,
  encode,
  splitDocuments,
} from '../../core/bson';
import type { FindQuery } from '../../core/contract';
import { checkPipelineOptions, type PipelineOptionName } from '../../core/pipeline';
import { toDriverDocument } from '../connections/driver-values';

export const bytesToDriver = (bytes: Uint8Array): Document => toDriverDocument(decodeStored(bytes));

/**
 * The driver copies some options key by key, which would empty a Map and reorder a plain object.
 * `toBSON` survives that copy, and the serializer then writes the Map.
 */
function uncopyableDocument(bytes: Uint8Array): Document {
  const document = bytesToDriver(bytes);
  return { toBSON: (): Document => document };
}

export function collationAndHint(query: Pick<FindQuery, 'collation' | 'hint'>): {
  collation?: CollationOptions;
  hint?: Hint;
} {
  const { collation, hint } = query;
  return {
    ...(collation && { collation: uncopyableDocument(collation) as CollationOptions }),
    ...(hint !== undefined && { hint: typeof hint === 'string' ? hint : uncopyableDocument(hint) }),
  };
}

/** Sort keys as plain numbers, since the driver checks them and knows no BSON number class. */
export function toDriverSort(bytes: Uint8Array): Map<string, 1 | -1 | { $meta: string }> {
  const keys = Array.from(toDriverDocument(decodeStored(bytes)), ([name, value]) => [
    name,
    value instanceof Map ? Object.fromEntries(value) : Number(String(value)),
  ]);
  return new Map(keys as [string, 1 | -1 | { $meta: string }][]);
}

export const decodeStages = (bytes: Uint8Array): BsonDocument[] =>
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

export const decodeDriverOptions = (bytes: Uint8Array | undefined): DriverPipelineOptions =>
  toDriverOptions(decodePipelineOptions(bytes));

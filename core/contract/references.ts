import { z } from 'zod';
import { bytes, objectName, onCollection, request } from './request';

const fieldInCollection = z.object({
  database: objectName,
  collection: objectName,
  field: z.string(),
});

export const rememberedReferenceSchema = z.object({
  target: onCollection,
  /** Dotted, without array indexes. */
  path: z.string(),
  to: fieldInCollection,
});

export type FieldInCollection = z.infer<typeof fieldInCollection>;
export type RememberedReference = z.infer<typeof rememberedReferenceSchema>;

/** A field that holds the wanted value, with the filter that finds those documents. */
export interface ReferenceMatch extends FieldInCollection {
  readonly filter: Uint8Array;
}

export interface ReferencedDocuments {
  /** The likeliest first. */
  readonly matches: readonly ReferenceMatch[];
  /** The first match is so clearly meant that the user need not be asked. */
  readonly isSure: boolean;
  /** The collection that the reference points at, when no document there has the id. */
  readonly danglingIn?: string;
  /** How many collections were left out, because the database has too many. */
  readonly unsearched: number;
}

export interface Referrer extends ReferenceMatch {
  /** Absent when counting took too long, for lack of an index. */
  readonly count?: number;
  /** Counting stopped at `count`. */
  readonly hasMore?: boolean;
}

export interface Referrers {
  /** Every field that was asked, also those with a count of 0. */
  readonly fields: readonly Referrer[];
  readonly searched: number;
  readonly unsearched: number;
}

export const referenceRequests = {
  /** `value` is a document whose one field is the reference. `everywhere` also looks past a sure match. */
  'references/find': request<ReferencedDocuments>()(
    'read',
    onCollection.extend({ path: z.string(), value: bytes, everywhere: z.boolean().optional() }),
  ),
  'references/remember': request()('local', rememberedReferenceSchema),
  /** What refers to a document, among the collections of its database. */
  'references/to': request<Referrers>()('read', onCollection.extend({ document: bytes })),
};

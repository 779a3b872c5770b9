import { type BsonDocument, type BsonValue, valuesEqual } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError, rethrowUnless } from '../errors';
import { parseDocument } from '../syntax';
import { withIdsAsStored } from './bare-ids';
import { filterForIds } from './ids';
import { findField, type SampledField } from './sampled-fields';

const LIKE_A_BARE_ID = /(?<!["'\w-])([\da-f]{24}|[\da-f-]{36})(?!["'\w-])/i;

/** Whether the text is a filter only once it is known how the collection stores its ids. */
export const mayBeIds = (text: string): boolean =>
  filterForIds(text, { types: ['string'], values: [] }, 'unspecified') !== undefined;

/** Whether the text can be understood only with a sample of the fields. */
export const dependsOnFields = (text: string): boolean =>
  LIKE_A_BARE_ID.test(text) || mayBeIds(text);

/** Undefined for text that is written in full, and for text that does not parse. */
function readShorthand(
  text: string,
  fields: readonly SampledField[],
): { parsed: BsonDocument; meant: BsonDocument } | undefined {
  let isShorthand = false;
  const bareIds = new Map<BsonValue, string>();
  try {
    const parsed = parseDocument(text, {
      onShorthand: () => {
        isShorthand = true;
      },
      onBareId: (id, typed) => bareIds.set(id, typed),
    });
    return isShorthand ? { parsed, meant: withIdsAsStored(parsed, bareIds, fields) } : undefined;
  } catch (error) {
    return rethrowUnless(error, DocentError);
  }
}

/** Whether an id without quotes stands for text. Such a filter must be written out before it is sent. */
export function hasUnquotedTextId(text: string, fields: readonly SampledField[]): boolean {
  const read = LIKE_A_BARE_ID.test(text) ? readShorthand(text, fields) : undefined;
  return read !== undefined && !valuesEqual(read.parsed, read.meant);
}

/**
 * The filter that shorthand stands for: ids alone, fields without braces, or an id without quotes.
 * Undefined for text that is written in full, and for text that is not understood.
 */
export const understandShorthand = (
  text: string,
  fields: readonly SampledField[],
  uuidOrder: UuidOrder,
): BsonDocument | undefined =>
  filterForIds(text, findField(fields, '_id'), uuidOrder) ?? readShorthand(text, fields)?.meant;

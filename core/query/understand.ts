import type { BsonDocument } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError, rethrowUnless } from '../errors';
import { parseDocument } from '../syntax';
import { filterForIds } from './ids';
import { findField, type SampledField } from './sampled-fields';

/** Whether the text is a filter only once it is known how the collection stores its ids. */
export const mayBeIds = (text: string): boolean =>
  filterForIds(text, { types: ['string'], values: [] }, 'unspecified') !== undefined;

/**
 * The filter that shorthand stands for: ids alone, fields without braces, or an id without quotes.
 * Undefined for text that is written in full, and for text that is not understood.
 */
export function understandShorthand(
  text: string,
  fields: readonly SampledField[],
  uuidOrder: UuidOrder,
): BsonDocument | undefined {
  const byIds = filterForIds(text, findField(fields, '_id'), uuidOrder);
  if (byIds) return byIds;
  let isShorthand = false;
  try {
    const filter = parseDocument(text, {
      onShorthand: () => {
        isShorthand = true;
      },
    });
    return isShorthand ? filter : undefined;
  } catch (error) {
    return rethrowUnless(error, DocentError);
  }
}

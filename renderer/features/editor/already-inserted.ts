import {
  type BsonDocument,
  type BsonValue,
  decodeStored,
  splitDocuments,
  valuesEqual,
} from '../../../core/bson';
import { dependsOnClock, type ParseOptions, parseDocuments } from '../../../core/syntax';

/**
 * Parses an insert's text, and leaves out the documents that `inserted` holds. `ObjectId()`, `UUID()`
 * and `new Date()` give a new value each time, so they match any stored value of their type.
 */
export function parseWithoutInserted(
  text: string,
  inserted: Uint8Array,
  options?: ParseOptions,
): BsonDocument[] {
  const documents = parseDocuments(text, options);
  const reparsed = parseDocuments(text);
  const isGenerated = (value: BsonValue, again: BsonValue): boolean =>
    dependsOnClock(value) || !valuesEqual(value, again);

  function matches(value: BsonValue, again?: BsonValue, stored?: BsonValue): boolean {
    if (!again || value.type !== stored?.type) return false;
    if (value.type === 'document' && again.type === 'document' && stored.type === 'document') {
      return (
        value.fields.length === stored.fields.length &&
        value.fields.every(
          (field, at) =>
            field.name === stored.fields[at]?.name &&
            matches(field.value, again.fields[at]?.value, stored.fields[at]?.value),
        )
      );
    }
    if (value.type === 'array' && again.type === 'array' && stored.type === 'array') {
      return (
        value.items.length === stored.items.length &&
        value.items.every((item, at) => matches(item, again.items[at], stored.items[at]))
      );
    }
    return valuesEqual(value, stored) || isGenerated(value, again);
  }

  const unmatched = splitDocuments(inserted).map((bytes) => decodeStored(bytes));
  return documents.filter((document, index) => {
    const at = unmatched.findIndex((stored) => matches(document, reparsed[index], stored));
    if (at >= 0) unmatched.splice(at, 1);
    return at < 0;
  });
}

/** Gives each id that was typed without quotes the type that its field holds. */
import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonString,
  doc,
  documentFromFields,
} from '../bson';
import { findField, type SampledField } from './sampled-fields';

const AS_LIST: ReadonlyMap<string, string> = new Map([
  ['$eq', '$in'],
  ['$ne', '$nin'],
]);
const HOLDS_FILTERS = /^\$(and|or|nor|elemMatch)$/;

/** `bareIds` has the typed text of each such value. Where a field holds both types, both are meant. */
export function withIdsAsStored(
  filter: BsonDocument,
  bareIds: ReadonlyMap<BsonValue, string>,
  fields: readonly SampledField[],
): BsonDocument {
  const readings = (value: BsonValue, path: readonly string[]): BsonValue[] => {
    const text = bareIds.get(value);
    const field = text === undefined ? undefined : findField(fields, path.join('.'));
    const types = field ? [...field.types, ...field.elementTypes] : [];
    if (text === undefined || !types.includes('string')) return [value];
    return types.includes(value.type) ? [value, bsonString(text)] : [bsonString(text)];
  };
  const inValue = (value: BsonValue, path: readonly string[], isFilter: boolean): BsonValue => {
    if (value.type === 'document') return inDocument(value, path, isFilter);
    if (value.type === 'array')
      return bsonArray(value.items.map((item) => inValue(item, path, isFilter)));
    return readings(value, path)[0] ?? value;
  };
  const inField = (field: BsonField, outer: readonly string[], isFilter: boolean): BsonField => {
    const { name, value } = field;
    if (name === '$expr') return field;
    const path = name.startsWith('$') && name !== '$id' ? outer : [...outer, name];
    if (/^\$n?in$/.test(name) && value.type === 'array') {
      const items = value.items.flatMap((item) =>
        bareIds.has(item) ? readings(item, path) : inValue(item, path, false),
      );
      return { name, value: bsonArray(items) };
    }
    const meant = bsonArray(readings(value, path));
    const listing = AS_LIST.get(name);
    if (meant.items.length > 1 && listing) return { name: listing, value: meant };
    if (meant.items.length > 1 && isFilter && path !== outer)
      return { name, value: doc({ $in: meant }) };
    return { name, value: inValue(value, path, HOLDS_FILTERS.test(name)) };
  };
  const inDocument = (
    document: BsonDocument,
    path: readonly string[],
    isFilter: boolean,
  ): BsonDocument =>
    documentFromFields(document.fields.map((field) => inField(field, path, isFilter)));
  return inDocument(filter, [], true);
}

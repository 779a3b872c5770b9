import {
  type BsonDocument,
  bsonDocument,
  decodeStored,
  encode,
  getField,
  setAt,
  valuesEqual,
} from '../../../core/bson';
import { DocentError } from '../../../core/errors';

function mergeFields(stored: BsonDocument, given: BsonDocument): BsonDocument {
  return given.fields.reduce((result, { name, value }) => {
    const old = getField(result, name);
    const bothNested = old?.type === 'document' && value.type === 'document';
    return setAt(result, [name], bothNested ? mergeFields(old, value) : value);
  }, stored);
}

/** What a stored document becomes. It keeps its `_id`. */
export function applyUpsert(
  stored: Uint8Array,
  record: Uint8Array,
  how: { merges: boolean; checksId: boolean },
): Uint8Array {
  const old = decodeStored(stored);
  const given = decodeStored(record);
  const id = getField(old, '_id');
  if (how.checksId && !valuesEqual(id, getField(given, '_id'))) {
    throw new DocentError(
      'other-id',
      'The stored document with this key has another _id, which cannot change.',
    );
  }
  const start = how.merges ? old : bsonDocument(id && [['_id', id]]);
  const fields = given.fields.filter(({ name }) => name !== '_id');
  return encode(
    how.merges
      ? mergeFields(start, { ...given, fields })
      : { ...start, fields: [...start.fields, ...fields] },
  );
}

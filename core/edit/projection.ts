import { decimalToString } from '../bson/decimal';
import type { BsonDocument, BsonValue } from '../bson/value';

export type ProjectionKind = 'none' | 'fields' | 'computed';

/**
 * Whether a projection's flag includes its field. It is undefined for a value that is not a flag.
 */
function includes(value: BsonValue): boolean | undefined {
  if (value.type === 'decimal128') return Number(decimalToString(value.bytes)) !== 0;
  const isFlag =
    value.type === 'boolean' ||
    value.type === 'int32' ||
    value.type === 'int64' ||
    value.type === 'double';
  return isFlag ? Number(value.value) !== 0 : undefined;
}

function onlyPicks(projection: BsonDocument, top: boolean): boolean {
  return projection.fields.every(({ name, value }) => {
    if (/(^|\.)\$/.test(name)) return false;
    // Without its whole _id, a row cannot be traced back to its document.
    if (top && /^_id(\.|$)/.test(name)) return name === '_id' && includes(value) === true;
    if (value.type === 'document') return value.fields.length > 0 && onlyPicks(value, false);
    return includes(value) !== undefined;
  });
}

/** `fields` only picks stored fields and keeps `_id`, so its rows can be edited. */
export function projectionKind(projection: BsonDocument | undefined): ProjectionKind {
  if (!projection || projection.fields.length === 0) return 'none';
  return onlyPicks(projection, true) ? 'fields' : 'computed';
}

import { bytesEqual } from './bytes';
import { encodeValue } from './encode';
import type { BsonOf, BsonValue } from './value';

/** True when both encode to the same bytes: 1 and 1.0 differ, and so do 7.1 and 7.10. */
export function valuesEqual(a: BsonValue | undefined, b: BsonValue | undefined): boolean {
  if (a === b) return true;
  if (!a || !b || a.type !== b.type) return false;
  switch (a.type) {
    case 'document': {
      const { fields } = b as BsonOf<'document'>;
      return (
        a.fields.length === fields.length &&
        a.fields.every(
          ({ name, value }, at) =>
            name === fields[at]?.name && valuesEqual(value, fields[at]?.value),
        )
      );
    }
    case 'array': {
      const { items } = b as BsonOf<'array'>;
      return (
        a.items.length === items.length && a.items.every((item, at) => valuesEqual(item, items[at]))
      );
    }
    case 'string':
    case 'symbol':
    case 'int32':
    case 'int64':
    case 'boolean':
      return a.value === (b as typeof a).value;
    case 'double':
      return Object.is(a.value, (b as typeof a).value) && a.nanBits === (b as typeof a).nanBits;
    case 'date':
      return a.millis === (b as typeof a).millis;
    case 'objectId':
      return a.hex.toLowerCase() === (b as typeof a).hex.toLowerCase();
    case 'decimal128':
      return bytesEqual(a.bytes, (b as typeof a).bytes);
    case 'null':
      return true;
    default:
      return bytesEqual(encodeValue(a), encodeValue(b));
  }
}

import { utf8Length } from './utf8';
import type { BsonValue } from './value';

/** The bytes that the indexes 0 to count - 1 take as names. */
function indexDigits(count: number): number {
  let digits = count;
  for (let power = 10; power < count; power *= 10) digits += count - power;
  return digits;
}

/** The length of a value's encoded form, without encoding it. */
export function encodedSize(value: BsonValue): number {
  switch (value.type) {
    case 'document': {
      let size = 5;
      for (const field of value.fields)
        size += 2 + utf8Length(field.name) + encodedSize(field.value);
      return size;
    }
    case 'array': {
      let size = 5 + indexDigits(value.items.length);
      for (const item of value.items) size += 2 + encodedSize(item);
      return size;
    }
    case 'string':
    case 'symbol':
      return 5 + utf8Length(value.value);
    case 'int32':
      return 4;
    case 'double':
    case 'date':
    case 'int64':
    case 'timestamp':
      return 8;
    case 'objectId':
      return 12;
    case 'boolean':
      return 1;
    case 'decimal128':
      return 16;
    case 'binary':
      return (value.subtype === 2 ? 9 : 5) + value.bytes.length;
    case 'regex':
      return 2 + utf8Length(value.pattern) + utf8Length(value.flags);
    case 'code':
      return 5 + utf8Length(value.code);
    case 'codeWithScope':
      return 9 + utf8Length(value.code) + encodedSize(value.scope);
    case 'dbPointer':
      return 17 + utf8Length(value.namespace);
    default:
      return 0;
  }
}

import { decimalToString } from '../bson/decimal';
import { doubleToString } from '../bson/numbers';
import { binaryToUuid } from '../bson/uuid';
import type { BsonValue } from '../bson/value';
import { formatDate } from './dates';
import type { DisplaySettings } from './settings';

export const ENCRYPTED_SUBTYPE = 6;

/** The text of a value that reads well without its constructor. Undefined for the others. */
export function bareText(value: BsonValue, settings: DisplaySettings): string | undefined {
  switch (value.type) {
    case 'int32':
    case 'int64':
    case 'boolean':
      return String(value.value);
    case 'double':
      return doubleToString(value.value);
    case 'decimal128':
      return decimalToString(value.bytes);
    case 'objectId':
      return value.hex;
    case 'date':
      return formatDate(value.millis, settings);
    default:
      return binaryToUuid(value, settings.uuidOrder);
  }
}

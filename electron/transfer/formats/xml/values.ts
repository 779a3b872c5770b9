/** XML has only text. A field gets another type when all its texts, in the whole file, have it. */

import {
  type BsonValue,
  bsonBoolean,
  bsonDate,
  bsonString,
  isoToMillis,
  objectIdFromHex,
} from '../../../../core/bson';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { endsInZero, isHexId, isNamedLikeId, isNamedLikeVersion } from '../table/guess';
import { exactNumber } from '../table/numbers';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+(?:[eE][+-]?\d+)?)?$/;
const DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/;
/** Each holds the ones before it. */
const NUMBER_TYPES: readonly string[] = ['int32', 'int64', 'double', 'decimal128'];

export class FieldType {
  /** Undefined until a text has been seen. */
  #type: string | undefined;
  readonly #isId: boolean;
  readonly #isVersion: boolean;

  constructor(name: string) {
    this.#isId = isNamedLikeId(name);
    this.#isVersion = isNamedLikeVersion(name);
  }

  get isText(): boolean {
    return (this.#type ?? 'string') === 'string';
  }

  learn(text: string): void {
    if (this.#type === 'string' || text.trim() === '') return;
    const { type } = this.#convert(text.trim(), 'int32') ?? bsonString(text);
    const ranks = [type, this.#type ?? type].map((one) => NUMBER_TYPES.indexOf(one));
    if (!ranks.includes(-1)) this.#type = NUMBER_TYPES[Math.max(...ranks)];
    else this.#type = type === (this.#type ?? type) ? type : 'string';
  }

  read(text: string): BsonValue {
    const value = this.isText ? undefined : this.#convert(text.trim(), this.#type ?? '');
    return value ?? bsonString(text);
  }

  #convert(text: string, leastNumber: string): BsonValue | undefined {
    if (text.length > 60) return undefined;
    if (text === 'true' || text === 'false') return bsonBoolean(text === 'true');
    if (this.#isId && isHexId(text)) return objectIdFromHex(text);
    try {
      if (DATE.test(text)) return bsonDate(isoToMillis(text));
      const isNumber = NUMBER.test(text) && !(this.#isVersion && endsInZero(text));
      return isNumber ? exactNumber(text, leastNumber) : undefined;
    } catch (error) {
      return rethrowUnless(error, DocentError);
    }
  }
}

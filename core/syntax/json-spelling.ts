import { bytesToBase64 } from '../bson/bytes';
import { hasFourDigitYear, millisToIso } from '../bson/calendar';
import { decimalToString } from '../bson/decimal';
import { doubleToString } from '../bson/numbers';
import type { BsonValue } from '../bson/value';
import { quote, type Scalar, type ScalarSpellings } from './shell-spelling';
import { isWrapperName } from './wrappers';

/**
 * A name such as `$oid` gets its `$` escaped. Every JSON reader sees the same name, and Docent's
 * knows that it is not a wrapper.
 */
export function jsonName(name: string): string {
  return isWrapperName(name) ? `"\\u0024${name.slice(1)}"` : quote(name);
}

const JSON_SPELLINGS: ScalarSpellings<boolean> = {
  string: ({ value }) => quote(value),
  int32: ({ value }, relaxed) => (relaxed ? String(value) : `{ "$numberInt": "${value}" }`),
  int64: ({ value }, relaxed) => (relaxed ? String(value) : `{ "$numberLong": "${value}" }`),
  double: ({ value }, relaxed) => {
    const text = doubleToString(value).replace('e', 'E');
    return relaxed && Number.isFinite(value) ? text : `{ "$numberDouble": "${text}" }`;
  },
  decimal128: ({ bytes }) => `{ "$numberDecimal": "${decimalToString(bytes)}" }`,
  boolean: ({ value }) => String(value),
  null: () => 'null',
  undefined: () => '{ "$undefined": true }',
  objectId: ({ hex }) => `{ "$oid": "${hex}" }`,
  date: ({ millis }, relaxed) =>
    relaxed && millis >= 0n && hasFourDigitYear(millis)
      ? `{ "$date": "${millisToIso(millis).replace('.000', '')}" }`
      : `{ "$date": { "$numberLong": "${millis}" } }`,
  binary: ({ bytes, subtype }) => {
    const digits = subtype.toString(16).padStart(2, '0');
    return `{ "$binary": { "base64": "${bytesToBase64(bytes)}", "subType": "${digits}" } }`;
  },
  regex: ({ pattern, flags }) => {
    const options = quote([...flags].sort().join(''));
    return `{ "$regularExpression": { "pattern": ${quote(pattern)}, "options": ${options} } }`;
  },
  timestamp: ({ seconds, increment }) => `{ "$timestamp": { "t": ${seconds}, "i": ${increment} } }`,
  code: ({ code }) => `{ "$code": ${quote(code)} }`,
  symbol: ({ value }) => `{ "$symbol": ${quote(value)} }`,
  dbPointer: ({ namespace, hex }) =>
    `{ "$dbPointer": { "$ref": ${quote(namespace)}, "$id": { "$oid": "${hex}" } } }`,
  minKey: () => '{ "$minKey": 1 }',
  maxKey: () => '{ "$maxKey": 1 }',
};

export function jsonScalar(value: Scalar, relaxed: boolean): string {
  const spell = JSON_SPELLINGS[value.type] as (value: BsonValue, relaxed: boolean) => string;
  return spell(value, relaxed);
}

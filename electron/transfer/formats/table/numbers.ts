import {
  type BsonValue,
  bsonDouble,
  bsonInt32,
  bsonInt64,
  decimalFromString,
  doubleFromString,
} from '../../../../core/bson';
import type { DecimalMark } from '../../../../core/transfer';

/** The number in JavaScript's form, for each decimal mark with which the text is valid. */
export type NumberReadings = Partial<Record<DecimalMark, string>>;

const pattern = (mark: string, group: string): RegExp =>
  new RegExp(
    String.raw`^([+-]?)(\d*|[1-9]\d{0,2}([${group}'’ \u00a0\u202f])\d{3}(?:\3\d{3})*)(?:[${mark}](\d+))?(e[+-]?\d+)?$`,
    'i',
  );

const PATTERNS = { '.': pattern('.', ','), ',': pattern(',', '.') };
/** With three digits after it, the point could also group thousands. */
const PLAIN_DECIMAL = /^-?(?:0|[1-9]\d{0,19})\.(?:\d\d?|\d{4,20})$/;
const SPECIAL = /^'?(-?)(?:(nan)|inf(?:inity)?)$/i;
/** Codes, phone numbers and IP addresses, which would lose characters as a number. */
const NOT_A_QUANTITY = /^\+|^-?0\d|^-?\d+e\d+$|^[\d ]+ \d+$|^\d+(\.\d+){3}$/i;
const UNIT = /^(-?)([$€£¥₹]) ?(.*\d)$|^(.*\d)[ \u00a0]?([$€£¥₹%]|°?\p{L}{1,4})$/u;

export const isCurrency = (unit: string): boolean => /[$€£¥₹]/.test(unit);

/** `$5` and `5 kg` as their number and their unit. */
export function splitUnit(text: string): { amount: string; unit?: string } {
  const [, sign = '', before, after, amount = text, unit] =
    (text.length < 50 && UNIT.exec(text)) || [];
  return before ? { amount: sign + after, unit: before } : { amount, unit };
}

/** Text that looks like a code or a phone number is read only if the user chose a number type. */
export function possibleNumbers(given: string, isChosenType = false): NumberReadings {
  if (/^(0|-?[1-9]\d*)$/.test(given)) return { '.': given, ',': given };
  if (PLAIN_DECIMAL.test(given)) return { '.': given, ',': undefined };
  if (given.length > 100) return {};
  const [special, minus, nan] = SPECIAL.exec(given) ?? [];
  const word = nan ? 'NaN' : `${minus}Infinity`;
  if (special) return { '.': word, ',': word };
  const text = given.replace(/[＋-９]/g, (wide) => wide.normalize('NFKC')).replace('−', '-');
  if (!isChosenType && NOT_A_QUANTITY.test(text)) return {};
  const read = (mark: DecimalMark): string | undefined => {
    const [, sign, whole, , fraction, exponent = ''] = PATTERNS[mark].exec(text) ?? [];
    if (!whole && !fraction) return undefined;
    return `${sign}${whole?.replace(/\D/g, '') || 0}${fraction ? `.${fraction}` : ''}${exponent}`;
  };
  return { '.': read('.'), ',': read(',') };
}

const significant = (number: string): string =>
  number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** Whether a Double gives these digits back. Programs print up to 17 of them for one. */
function fitsDouble(number: string): boolean {
  if (number.length <= 15 && !/e/i.test(number) && Number.isFinite(Number(number))) return true;
  const digits = significant(number);
  const value = Number(number);
  if (digits === '') return true;
  if (!Number.isFinite(value) || digits.length > 17) return false;
  return [String(value), value.toPrecision(digits.length)].some(
    (text) => significant(text) === digits,
  );
}

/** The narrowest value, from `least` up, that holds the number. Undefined if it is best kept as text. */
export function exactNumber(number: string, least: string): BsonValue | undefined {
  const isWhole = /^(0|-?[1-9]\d*)$/.test(number);
  if (isWhole && least !== 'decimal128') {
    const value = Number(number);
    if (least === 'double' && Number.isSafeInteger(value)) return bsonDouble(value);
    if (least === 'int32' && (value | 0) === value) return bsonInt32(value);
    const long = number.length <= 20 ? BigInt(number) : undefined;
    return long !== undefined && BigInt.asIntN(64, long) === long ? bsonInt64(long) : undefined;
  }
  return least !== 'decimal128' && fitsDouble(number)
    ? doubleFromString(number)
    : decimalFromString(number);
}

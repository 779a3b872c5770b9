import { DocentError } from '../errors';
import { bytesToHex, copyBytes, hexToBytes } from './bytes';
import type { BsonOf } from './value';

// Done here with bigints so that showing a price does not load the bson package into the window.
const MAX_DIGITS = 34;
const MIN_EXPONENT = -6176;
const MAX_EXPONENT = 6111;
const INFINITY = 0x1en;
const NAN = 0x1fn;

/** The 128 bits as hexadecimal, most significant first. */
export function decimalToHex(bytes: Uint8Array): string {
  return bytesToHex(copyBytes(bytes).reverse());
}

export function decimalFromHex(hex: string): BsonOf<'decimal128'> {
  if (hex.length !== 32) throw new DocentError('bad-value', 'This needs 32 hexadecimal digits.');
  return { type: 'decimal128', bytes: hexToBytes(hex).reverse() };
}

export function decimalToString(bytes: Uint8Array): string {
  const bits = BigInt(`0x${decimalToHex(bytes)}`);
  const sign = bits >> 127n ? '-' : '';
  const combination = (bits >> 122n) & 0x1fn;
  if (combination === NAN) return 'NaN';
  if (combination === INFINITY) return `${sign}Infinity`;
  // The standard reads a coefficient of more than 34 digits as zero. When both top bits of the
  // combination are set, the coefficient is always that large.
  const oversized = combination >> 3n === 3n;
  const exponent = Number((bits >> (oversized ? 111n : 113n)) & 0x3fffn) + MIN_EXPONENT;
  const stored = BigInt.asUintN(113, bits).toString();
  const digits = oversized || stored.length > MAX_DIGITS ? '0' : stored;
  const adjusted = exponent + digits.length - 1;
  if (exponent > 0 || adjusted < -6) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
    return `${sign}${digits[0]}${fraction}E${adjusted < 0 ? '' : '+'}${adjusted}`;
  }
  if (exponent === 0) return sign + digits;
  const padded = digits.padStart(1 - exponent, '0');
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/**
 * Moves trailing zeros between the digits and the exponent until both fit. It throws rather than
 * round.
 */
function fit(digits: string, exponent: number): { coefficient: bigint; exponent: number } {
  if (digits === '') {
    return { coefficient: 0n, exponent: Math.min(MAX_EXPONENT, Math.max(MIN_EXPONENT, exponent)) };
  }
  if (exponent + digits.length > MAX_EXPONENT + MAX_DIGITS) {
    throw new DocentError('bad-value', 'This number is too large for a Decimal128.');
  }
  const drop = Math.max(0, digits.length - MAX_DIGITS, MIN_EXPONENT - exponent);
  const kept = Math.max(0, digits.length - drop);
  if (/[1-9]/.test(digits.slice(kept))) {
    throw new DocentError('bad-value', 'A Decimal128 holds 34 digits, so this would be rounded.');
  }
  const pad = Math.max(0, exponent + drop - MAX_EXPONENT);
  const coefficient = BigInt(digits.slice(0, kept) + '0'.repeat(pad));
  return { coefficient, exponent: exponent + drop - pad };
}

export function decimalFromString(text: string): BsonOf<'decimal128'> {
  const sign = text.startsWith('-') ? 1n << 127n : 0n;
  const fromBits = (bits: bigint): BsonOf<'decimal128'> =>
    decimalFromHex((sign | bits).toString(16).padStart(32, '0'));
  if (/^[+-]?nan$/i.test(text)) return fromBits(NAN << 122n);
  if (/^[+-]?inf(inity)?$/i.test(text)) return fromBits(INFINITY << 122n);
  const [, whole = '', fraction = '', power = '0'] =
    /^[+-]?(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (whole + fraction === '') {
    throw new DocentError('bad-value', 'A Decimal128 is a number such as 7.10 or 1.5E+3.');
  }
  const digits = (whole + fraction).replace(/^0+/, '');
  const { coefficient, exponent } = fit(digits, Number(power) - fraction.length);
  return fromBits((BigInt(exponent - MIN_EXPONENT) << 113n) | coefficient);
}

/** Adds numbers in decimal with big integers, so that no digit of an Int64 or a Decimal128 is lost. */
import { decimalToString } from '../bson/decimal';
import type { BsonValue } from '../bson/value';

export interface NumberTotals {
  readonly sum: string;
  readonly average: string;
  /** The average has more digits than are given. */
  readonly isRounded: boolean;
}

/** How many digits the average may have beyond those of the sum. */
const EXTRA_DIGITS = 6;

/** A Double counts as the digits that it is shown with, so 0.1 and 0.2 make 0.3. */
function digitsIn(value: BsonValue): string | undefined {
  if (value.type === 'decimal128') return decimalToString(value.bytes);
  const isNumber = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  return isNumber ? String(value.value) : undefined;
}

function withPoint(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  const cut = digits.length - scale;
  return `${units < 0n ? '-' : ''}${digits.slice(0, cut)}${scale > 0 ? `.${digits.slice(cut)}` : ''}`;
}

export class NumberTotaller {
  count = 0;
  /** The sum is `units` divided by ten to the power of `scale`. */
  private units = 0n;
  private scale = 0;
  /** The sum of the NaNs and infinities. */
  private notFinite = 0;

  /** Anything but a number is passed over. */
  add(value: BsonValue): void {
    const text = digitsIn(value);
    if (text === undefined) return;
    this.count++;
    const [, whole, fraction = '', power = '0'] =
      /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? [];
    if (whole === undefined) {
      this.notFinite += Number(text);
      return;
    }
    const own = fraction.length - Number(power);
    const scale = Math.max(this.scale, own);
    this.units =
      this.units * 10n ** BigInt(scale - this.scale) +
      BigInt(whole + fraction) * 10n ** BigInt(scale - own);
    this.scale = scale;
  }

  totals(): NumberTotals | undefined {
    const { count, units, scale, notFinite } = this;
    if (count === 0) return undefined;
    if (notFinite !== 0) return { sum: `${notFinite}`, average: `${notFinite}`, isRounded: false };
    const divisor = BigInt(count);
    let extra = 0;
    while (extra < EXTRA_DIGITS && (units * 10n ** BigInt(extra)) % divisor !== 0n) extra++;
    const widened = units * 10n ** BigInt(extra);
    const half = (widened < 0n ? -divisor : divisor) / 2n;
    const isRounded = widened % divisor !== 0n;
    return {
      sum: withPoint(units, scale),
      average: withPoint((isRounded ? widened + half : widened) / divisor, scale + extra),
      isRounded,
    };
  }
}

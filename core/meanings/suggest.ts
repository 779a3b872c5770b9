import type { BsonValue } from '../bson';
import { millisToTicks, readDateTimeOffset } from './dates';
import { isEncrypted, type ValueMeaning } from './meaning';

const YEAR_1990 = 631_152_000_000n;
const YEAR_2100 = 4_102_444_800_000n;
const NAMES_A_TIME =
  /time|date|epoch|unix|stamp|created|updated|modified|expir|seen|^(ts|iat|exp|nbf)$|_(at|on|ts|ms)$/i;
const NAMES_MONEY = /price|amount|cost|total|balance|fee|salary/i;

/** What a field's values look like. The other kinds need more than the data can tell. */
export function suggestMeaning(
  name: string,
  sample: readonly BsonValue[],
): ValueMeaning | { readonly kind: 'encrypted' } | undefined {
  const values = sample.filter(({ type }) => type !== 'null');
  if (values.some(isEncrypted)) return { kind: 'encrypted' };
  // An Int64 and an Int32 could be any pair, unless the first is large enough to be a date.
  const offsets = values.map(readDateTimeOffset);
  if (offsets.every(Boolean) && offsets.some((each) => each && each.ticks > millisToTicks(0n)))
    return { kind: 'dateTimeOffset' };
  const integers = values.flatMap((value) =>
    value.type === 'int32' || value.type === 'int64' ? BigInt(value.value) : [],
  );
  // Zero is what .NET stores for a member that was never set.
  const numbers = integers.filter((number) => number !== 0n);
  if (numbers.length === 0 || integers.length < values.length) return undefined;
  const areRecent = (fromMillis: (millis: bigint) => bigint): boolean =>
    numbers.every((number) => number >= fromMillis(YEAR_1990) && number <= fromMillis(YEAR_2100));
  if (areRecent(millisToTicks)) return { kind: 'ticks' };
  if (NAMES_A_TIME.test(name) || /[a-z](At|On|Utc)$/.test(name)) {
    if (areRecent((millis) => millis)) return { kind: 'unixMillis' };
    if (areRecent((millis) => millis / 1000n)) return { kind: 'unixSeconds' };
  }
  if (/(^c|_c|C)ents$/.test(name)) return { kind: 'scaled', places: 2 };
  const isScaled =
    NAMES_MONEY.test(name) &&
    values.every(({ type }) => type === 'int64') &&
    numbers.every((number) => number % 100n === 0n);
  return isScaled ? { kind: 'scaled', places: 4 } : undefined;
}

import {
  type BsonDocument,
  type BsonValue,
  bsonDate,
  bsonInt64,
  build,
  bytesToHex,
  decimalToString,
  decodeStoredRaw,
  doc,
  objectIdFromHex,
  objectIdTime,
  type RawValue,
} from '../bson';
import { offsetAt } from '../display/time-zone';

/** A bar is one value, or the range from `value` up to but not including `below`. */
export interface ChartBar {
  readonly value: BsonValue;
  readonly below?: BsonValue;
  /** How many sampled documents have such a value, which is how many its condition matches. */
  readonly documents: number;
}

export interface Chart {
  readonly kind: 'values' | 'numbers' | 'dates' | 'ids';
  readonly bars: readonly ChartBar[];
  /** Undefined when there were too many to count. */
  readonly distinct: number | undefined;
}

type Scale = Exclude<Chart['kind'], 'values'>;

const MOST_DISTINCT = 20_000;
const LONGEST_VALUE_BYTES = 500;
const TOP_VALUES = 8;
const MOST_BINS = 24;
const MINUTE = 60_000;
const HOUR = 3_600_000;
const DAY = 86_400_000;
const TIME_STEPS = [1000, 10_000, MINUTE, 10 * MINUTE, HOUR, 6 * HOUR, DAY, 7 * DAY];
const MONTH_STEPS = [1, 3, 6, 12, 24, 60, 120, 600, 1200, 6000, 120_000, 600_000];
const LATEST_DATE = 8e15;

function measure(value: BsonValue): readonly [Scale, number] | undefined {
  if (value.type === 'date')
    return Math.abs(Number(value.millis)) < LATEST_DATE
      ? ['dates', Number(value.millis)]
      : undefined;
  if (value.type === 'objectId') return ['ids', Number(objectIdTime(value.hex))];
  if (value.type === 'decimal128') return ['numbers', Number(decimalToString(value.bytes))];
  const numeric = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  return numeric ? ['numbers', Number(value.value)] : undefined;
}

/** The scalar values of one field across a sample. */
export class ValueTally {
  private readonly values = new Map<
    string,
    { value: BsonValue; documents: number; lastDocument: number }
  >();
  private readonly points: Record<Scale, { at: number; document: number }[]> = {
    numbers: [],
    dates: [],
    ids: [],
  };
  private total = 0;
  private uncounted = false;

  add(raw: RawValue, document: number): void {
    if (raw.type !== 'null') this.total++;
    if (raw.end - raw.start > LONGEST_VALUE_BYTES) {
      this.uncounted = true;
      return;
    }
    const value = decodeStoredRaw(raw);
    const [scale, at = Number.NaN] = measure(value) ?? [];
    if (scale && Number.isFinite(at)) this.points[scale].push({ at, document });
    // A query takes 1, 1.0 and Long(1) for the same number.
    const whole = scale === 'numbers' && Number.isSafeInteger(at);
    const key = whole
      ? `${at}`
      : raw.type +
        (value.type === 'string'
          ? value.value
          : bytesToHex(raw.bytes.subarray(raw.start, raw.end)));
    const seen = this.values.get(key);
    if (!seen && this.values.size >= MOST_DISTINCT) this.uncounted = true;
    else if (!seen) this.values.set(key, { value, documents: 1, lastDocument: document });
    else if (seen.lastDocument !== document)
      Object.assign(seen, { documents: seen.documents + 1, lastDocument: document });
  }

  chart(timeZone: string): Chart | undefined {
    if (this.values.size === 0) return undefined;
    const distinct = this.uncounted ? undefined : this.values.size;
    const kind = (['numbers', 'dates', 'ids'] as const).find(
      (scale) => this.points[scale].length > this.total / 2,
    );
    if (kind && this.values.size > TOP_VALUES)
      return { kind, distinct, bars: histogram(kind, this.points[kind], timeZone) };
    const top = [...this.values.values()]
      .sort((a, b) => b.documents - a.documents)
      .slice(0, TOP_VALUES);
    return {
      kind: 'values',
      distinct,
      bars: top.map(({ value, documents }) => ({ value, documents })),
    };
  }
}

function histogram(
  scale: Scale,
  points: readonly { at: number; document: number }[],
  timeZone: string,
): ChartBar[] {
  const low = points.reduce((least, { at }) => Math.min(least, at), Number.POSITIVE_INFINITY);
  const high = points.reduce((most, { at }) => Math.max(most, at), low);
  const edges =
    scale === 'numbers'
      ? numberEdges(
          low,
          high,
          points.every(({ at }) => Number.isInteger(at)),
        )
      : zonedTimeEdges(low, high, timeZone);
  const bins = edges.slice(1).map(() => new Set<number>());
  for (const { at, document } of points)
    bins[edges.findLastIndex((edge) => edge <= at)]?.add(document);
  const toValue = (at: number): BsonValue => {
    if (scale === 'dates') return bsonDate(BigInt(at));
    if (scale === 'numbers')
      return Number.isSafeInteger(at) && at !== (at | 0) ? bsonInt64(BigInt(at)) : build(at);
    const seconds = Math.max(0, Math.min(0xffff_ffff, at / 1000));
    return objectIdFromHex(seconds.toString(16).padStart(8, '0').padEnd(24, '0'));
  };
  return bins.map((bin, index) => ({
    value: toValue(edges[index] ?? 0),
    below: toValue(edges[index + 1] ?? 0),
    documents: bin.size,
  }));
}

function evenEdges(low: number, high: number, step: number): number[] {
  const first = Math.floor(low / step);
  // Adding zero turns -0 into 0.
  return Array.from(
    { length: Math.floor(high / step) - first + 2 },
    (_, index) => (first + index) * step + 0,
  );
}

/** Steps below 1 are powers of two, which doubles and decimals both hold exactly. */
function numberEdges(low: number, high: number, whole: boolean): number[] {
  const least = Math.max(
    high / MOST_BINS - low / MOST_BINS,
    Math.abs(high) * 1e-12,
    whole ? 1 : 1e-12,
  );
  const power = 10 ** Math.floor(Math.log10(least));
  const round =
    [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least) ?? least;
  return evenEdges(low, high, least < 1 ? 2 ** Math.ceil(Math.log2(least)) : round);
}

function timeEdges(low: number, high: number): number[] {
  const step = TIME_STEPS.find((millis) => (high - low) / millis < MOST_BINS);
  if (step) return evenEdges(low, high, step);
  const toMonthNumber = (at: number): number =>
    new Date(at).getUTCFullYear() * 12 + new Date(at).getUTCMonth();
  const first = toMonthNumber(low);
  const last = toMonthNumber(high);
  const months = MONTH_STEPS.find((count) => (last - first) / count < MOST_BINS) ?? last - first;
  return evenEdges(first, last, months).map((month) => {
    const at = new Date(0).setUTCFullYear(0, month, 1);
    return Number.isNaN(at) ? Math.sign(month) * LATEST_DATE : at;
  });
}

/** Days and months start at the zone's midnight. */
function zonedTimeEdges(low: number, high: number, timeZone: string): number[] {
  const offset = (at: number): number => offsetAt(BigInt(at), timeZone);
  const edges = timeEdges(low + offset(low), Math.max(low + offset(low), high + offset(high))).map(
    (clock) => clock - offset(clock - offset(clock)),
  );
  // Around a change of the clocks, short steps can overlap or miss a value.
  const isSound =
    edges.every((edge, index) => (index === 0 ? edge <= low : edge > (edges[index - 1] ?? edge))) &&
    edges.some((edge) => edge > high);
  return isSound ? edges : timeEdges(low, high);
}

export const barRange = ({ value, below }: ChartBar): BsonDocument =>
  doc({ $gte: value, $lt: below });

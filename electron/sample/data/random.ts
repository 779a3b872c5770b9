import { Decimal128, Double, ObjectId } from 'mongodb';

export const DAY = 86_400_000;

/** A small seeded generator (xorshift), so that the sample is the same on every machine. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) || 1;
    for (let round = 0; round < 8; round++) this.next();
  }

  /** From 0 up to, but without, 1. */
  next(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (Math.imul(this.#state, 0x2545f491) >>> 0) / 2 ** 32;
  }

  int(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  /** Small values are far more common than large ones, as in most real counts. */
  skewed(min: number, max: number): number {
    return min + Math.floor(this.next() ** 3 * (max - min + 1));
  }

  /** Stays a Double in the database even when it is a whole number. */
  double(min: number, max: number, digits: number): Double {
    return new Double(Number((min + this.next() * (max - min)).toFixed(digits)));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)] as T;
  }

  /** Between `min` and `max` different items. */
  some<T>(items: readonly T[], min: number, max: number): T[] {
    const left = [...items];
    return times(this.int(min, max), () => left.splice(this.int(0, left.length - 1), 1)).flat();
  }

  /** Midnight, UTC, on a day in these years. */
  day(fromYear: number, toYear: number): Date {
    return new Date(Date.UTC(this.int(fromYear, toYear), 0, this.int(1, 365)));
  }

  bytes(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let index = 0; index < length; index++) bytes[index] = this.int(0, 255);
    return bytes;
  }

  /** The bytes of a version 4 UUID, in standard order. */
  uuidBytes(): Uint8Array {
    const bytes = this.bytes(16);
    bytes[6] = this.int(0x40, 0x4f);
    bytes[8] = this.int(0x80, 0xbf);
    return bytes;
  }

  /** An id that a driver could have made at that time. */
  objectId(at: Date): ObjectId {
    const bytes = this.bytes(12);
    new DataView(bytes.buffer).setUint32(0, Math.floor(at.getTime() / 1000));
    return new ObjectId(bytes);
  }

  /** The time of the `index`th of a series that has one about every `step` milliseconds. */
  moment(start: string, index: number, step: number): Date {
    return new Date(Date.parse(start) + index * step + this.int(0, step - 1));
  }
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function money(cents: number): Decimal128 {
  return Decimal128.fromString((cents / 100).toFixed(2));
}

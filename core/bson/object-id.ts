import { DocentError } from '../errors';
import { bytesToHex, randomBytes } from './bytes';
import type { BsonOf } from './value';

let generator: { readonly random: string; counter: number } | undefined;

export function newObjectId(): BsonOf<'objectId'> {
  generator ??= {
    random: bytesToHex(randomBytes(5)),
    counter: Number.parseInt(bytesToHex(randomBytes(3)), 16),
  };
  generator.counter = (generator.counter + 1) % 0x1000000;
  const seconds = ((Date.now() / 1000) >>> 0).toString(16).padStart(8, '0');
  const count = generator.counter.toString(16).padStart(6, '0');
  return { type: 'objectId', hex: seconds + generator.random + count };
}

export function objectIdFromHex(hex: string): BsonOf<'objectId'> {
  if (!/^[0-9a-f]{24}$/i.test(hex)) {
    throw new DocentError('bad-value', 'An ObjectId is 24 hexadecimal digits.');
  }
  return { type: 'objectId', hex: hex.toLowerCase() };
}

/** When the id was made, in milliseconds since 1970. */
export function objectIdTime(hex: string): bigint {
  return BigInt(`0x${hex.slice(0, 8)}`) * 1000n;
}

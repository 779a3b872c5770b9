import { type BsonOf, type BsonValue, binaryToUuid } from '../bson';
import type { UuidOrder } from '../bson/uuid';

export type StoredOrder = Exclude<UuidOrder, 'unspecified'> | 'standard';

const LEGACY_ORDERS = ['csharp', 'java', 'python'] as const;
const RANDOM_UUID = /^.{14}4.{4}[89ab]/;

export const ORDER_NAMES: Record<StoredOrder, string> = {
  standard: 'standard UUIDs',
  csharp: 'legacy C# GUIDs',
  java: 'legacy Java UUIDs',
  python: 'legacy Python UUIDs',
};

export const isUuid = (value: BsonValue): value is BsonOf<'binary'> =>
  value.type === 'binary' &&
  value.bytes.length === 16 &&
  (value.subtype === 3 || value.subtype === 4);

/**
 * The byte orders in which a subtype 3 value reads as a random UUID, by its version and variant
 * bits.
 */
export const plausibleOrders = (value: BsonOf<'binary'>): StoredOrder[] =>
  LEGACY_ORDERS.filter((order) => RANDOM_UUID.test(binaryToUuid(value, order) ?? ''));

/**
 * How a field stores its UUIDs. If the bytes do not show the order, the setting decides, and C# is
 * the default.
 */
export function storedOrder(
  values: readonly BsonValue[],
  setting: UuidOrder,
): StoredOrder | undefined {
  const uuids = values.filter(isUuid);
  if (uuids.length === 0) return undefined;
  const legacy = uuids.filter(({ subtype }) => subtype === 3);
  if (legacy.length * 2 < uuids.length) return 'standard';
  const fitting = LEGACY_ORDERS.filter(
    (order) =>
      legacy.filter((value) => plausibleOrders(value).includes(order)).length * 2 > legacy.length,
  );
  if (setting !== 'unspecified' && (fitting.length === 0 || fitting.includes(setting)))
    return setting;
  return fitting[0] ?? 'csharp';
}

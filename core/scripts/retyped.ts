import { type BsonValue, decodeStored, diffDocuments, formatPath, TYPE_LABELS } from '../bson';

const asNumber = (value: BsonValue): number | undefined =>
  value.type === 'int32' || value.type === 'int64' || value.type === 'double'
    ? Number(value.value)
    : undefined;

/**
 * The numbers that keep their value and change their type. A script reads the Double 5.0 as the
 * JavaScript number 5, and writes that back as an Int32.
 */
export function findRetypedNumbers(old: Uint8Array, fresh: Uint8Array): string[] {
  return diffDocuments(decodeStored(old), decodeStored(fresh)).flatMap(({ path, before, after }) =>
    before &&
    after &&
    before.type !== after.type &&
    asNumber(before) !== undefined &&
    asNumber(before) === asNumber(after)
      ? [`${formatPath(path)} from ${TYPE_LABELS[before.type]} to ${TYPE_LABELS[after.type]}`]
      : [],
  );
}

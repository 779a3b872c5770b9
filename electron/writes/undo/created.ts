/** Takes back the collections and indexes that a write created. */
import { decodeStored, getField, valuesEqual } from '../../../core/bson';
import { isEmpty, listIndexSpecifications } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { dropUnrecorded } from '../structure/alter';
import { isBuiltWithCollection } from '../structure/indexes';

/** False if it was left, as when something is in it that the undo has not taken out. */
export async function removeCreatedCollection(
  write: Write,
  target: WriteTarget,
  options: Uint8Array,
): Promise<boolean> {
  const { collection, description } = target;
  // The server lets a client create `system.js`, but not drop it.
  if (description.name.startsWith('system.')) return false;
  if (description.kind === 'view') {
    if (!valuesEqual(description.options, decodeStored(options))) return false;
  } else {
    const indexes =
      description.kind === 'timeseries' ? [] : await listIndexSpecifications(collection);
    if (!indexes?.every(isBuiltWithCollection) || !(await isEmpty(collection))) return false;
  }
  await dropUnrecorded(write, collection, target.uuidCheck);
  return true;
}

/** Whether the index is still the one that was built. `key` is what was asked for. */
export async function hasCreatedIndex(
  { collection }: WriteTarget,
  name: string,
  key: Uint8Array,
): Promise<boolean> {
  const index = (await listIndexSpecifications(collection))?.find((one) => indexName(one) === name);
  // The server lists a text index under keys of its own.
  return Boolean(
    index && (getField(index, 'weights') || valuesEqual(getField(index, 'key'), decodeStored(key))),
  );
}

import type { Collection } from 'mongodb';
import { isMissingRight } from '../../mongo/description';

/** False for a user who may not look. */
export async function isEmpty(collection: Collection): Promise<boolean> {
  const first = await collection
    .findOne({}, { projection: { _id: 1 }, raw: true, readPreference: 'primary' })
    .catch((error: unknown) => {
      if (isMissingRight(error)) return true;
      throw error;
    });
  return first === null;
}

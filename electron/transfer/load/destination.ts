import type { Collection } from 'mongodb';
import { type Description, describeWritable } from '../../mongo/bulk/description';
import { hasServerCode } from '../../mongo/errors';

const UNAUTHORIZED = 13;

export interface Recipient extends Description {
  readonly empty: boolean;
}

/** Refuses a view. */
export async function describeRecipient(collection: Collection): Promise<Recipient> {
  const description = await describeWritable(collection);
  const first = await collection
    .findOne({}, { projection: { _id: 1 }, raw: true, readPreference: 'primary' })
    .catch((error: unknown) => {
      if (hasServerCode(error, UNAUTHORIZED)) return true;
      throw error;
    });
  return { ...description, empty: first === null };
}

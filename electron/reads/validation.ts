import type { Collection } from 'mongodb';
import { asDocument, asString, decode, doc, encode, getAt } from '../../core/bson';
import type { Validation } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { readCursor } from './raw';

export async function getValidation({
  db,
  collectionName,
  readPreference,
}: Collection): Promise<Validation> {
  const command = { listCollections: 1, filter: { name: collectionName } };
  const [bytes] = await readCursor(db, command, readPreference);
  if (!bytes)
    throw new DocentError(
      'no-such-collection',
      `${collectionName} does not exist.`,
      'Create it, or insert a document.',
    );
  const entry = decode(bytes);
  const option = (name: string): string | undefined => asString(getAt(entry, ['options', name]));
  return {
    validator: encode(asDocument(getAt(entry, ['options', 'validator'])) ?? doc({})),
    level: (option('validationLevel') ?? 'strict') as Validation['level'],
    action: (option('validationAction') ?? 'error') as Validation['action'],
  };
}

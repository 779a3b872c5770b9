/** Changes to a collection that leave its documents as they are. */

import type { Collection, Document } from 'mongodb';
import { type BsonDocument, doc, encode, getField, valuesEqual } from '../../../core/bson';
import { toDriverDocument } from '../../connections/driver-values';
import { describeCollection, listIndexSpecifications } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import { runAction } from '../engine/action';
import type { WriteTarget } from '../engine/target';
import { Write } from '../engine/write';

export const collectionExists = async (collection: Collection): Promise<boolean> =>
  (await describeCollection(collection)).kind !== 'missing';

export const asFields = (document: BsonDocument): Record<string, unknown> =>
  Object.fromEntries(toDriverDocument(document));

/** With the options that a listing of collections gave. */
export function createFromOptions(
  write: Write,
  collection: Collection,
  options: BsonDocument,
): Promise<Document> {
  const command = { create: collection.collectionName, ...asFields(options) };
  return runAction(write, {
    intents: [],
    db: collection.db,
    command,
    hasHappened: () => collectionExists(collection),
  });
}

/** Only for a collection that holds nothing of the user's. */
export async function dropUnrecorded(
  write: Write,
  collection: Collection,
  uuidCheck?: Document,
): Promise<void> {
  await runAction(write, {
    intents: [],
    db: collection.db,
    command: { drop: collection.collectionName, ...uuidCheck },
    hasHappened: async () => !(await collectionExists(collection)),
  });
}

/** Only for a temporary collection that Docent made. */
export async function dropStaging(collection: Collection): Promise<void> {
  if (await collectionExists(collection)) await dropUnrecorded(Write.unrecorded(), collection);
}

export function renameCollection(write: Write, target: WriteTarget, to: string): Promise<Document> {
  const { collection } = target;
  const renamed = collection.db.collection(to);
  return runAction(write, {
    intents: [{ collection: target.recorded, action: { type: 'rename', to } }],
    db: collection.db.client.db('admin'),
    command: { renameCollection: collection.namespace, to: renamed.namespace, ...target.uuidCheck },
    async hasHappened(): Promise<boolean> {
      const { uuid } = await describeCollection(renamed);
      return uuid ? uuid === target.description.uuid : !(await collectionExists(collection));
    },
  });
}

export async function dropIndex(
  write: Write,
  target: WriteTarget,
  name: string,
): Promise<Document> {
  const { collection } = target;
  const find = async (): Promise<BsonDocument[] | undefined> =>
    (await listIndexSpecifications(collection))?.filter((index) =>
      name === '*' ? indexName(index) !== '_id_' : indexName(index) === name,
    );
  const intents = (await find())?.map((index) => ({
    collection: target.recorded,
    action: { type: 'drop-index', specification: encode(index) } as const,
  }));
  return runAction(write, {
    intents: intents ?? [],
    db: collection.db,
    command: { dropIndexes: collection.collectionName, index: name, ...target.uuidCheck },
    hasHappened: async () => (await find())?.length === 0,
  });
}

/** The three options that make up validation, with the server's defaults filled in. */
export const validationIn = (options: BsonDocument): BsonDocument =>
  doc({
    validator: getField(options, 'validator') ?? doc({}),
    validationLevel: getField(options, 'validationLevel') ?? 'strict',
    validationAction: getField(options, 'validationAction') ?? 'error',
  });

export function setValidation(
  write: Write,
  target: WriteTarget,
  wanted: BsonDocument,
): Promise<Document> {
  const { collection, description } = target;
  const before = validationIn(description.options);
  const after = validationIn(wanted);
  const action = { type: 'validator', before: encode(before), after: encode(after) } as const;
  const isRecorded = description.kind !== 'hidden' && !valuesEqual(before, after);
  return runAction(write, {
    intents: isRecorded ? [{ collection: target.recorded, action }] : [],
    db: collection.db,
    command: { collMod: collection.collectionName, ...asFields(after), ...target.uuidCheck },
    hasHappened: async () =>
      valuesEqual(validationIn((await describeCollection(collection)).options), after),
  });
}

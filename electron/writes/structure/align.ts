/** Gives a collection the structure of another, in steps that an undo can take back. */

import type { Collection } from 'mongodb';
import {
  asDocument,
  type BsonDocument,
  doc,
  encode,
  getField,
  valuesEqual,
} from '../../../core/bson';
import type { Progress } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeCollection } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import { runAction } from '../engine/action';
import { isClearRefusal } from '../engine/failures';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { asFields, createFromOptions } from './alter';
import { viewDefinition } from './differences';
import { createIndex } from './indexes';

export async function createRecorded(
  write: Write,
  collection: Collection,
  options: BsonDocument,
): Promise<WriteTarget> {
  // Its UUID is known only afterwards. Until that is recorded, this intent stands for it by name.
  const conclude = await write.intend({
    collection: { database: collection.dbName, name: collection.collectionName, shardKey: [] },
    action: { type: 'create', options: encode(options) },
    changes: [],
  });
  await createFromOptions(write, collection, options).catch(async (error: unknown) => {
    if (isClearRefusal(error)) await conclude([{ fate: 'unwritten' }]);
    throw error;
  });
  const target = await WriteTarget.open(collection);
  await target.recordCreation(write);
  await conclude([{ fate: 'unwritten' }]);
  return target;
}

/** The collection must have no index of that name. */
export async function createRecordedIndex(
  write: Write,
  target: WriteTarget,
  index: BsonDocument,
  progress: (progress: Progress) => void,
): Promise<void> {
  const key = encode(asDocument(getField(index, 'key')) ?? doc({}));
  const conclude = await write.intend({
    collection: target.recorded,
    action: { type: 'create-index', name: indexName(index) ?? '', key },
    changes: [],
  });
  await createIndex(target.collection, index, { signal: write.signal, progress }).catch(
    async (error: unknown) => {
      const isUnbuilt =
        isClearRefusal(error) || (error instanceof DocentError && error.code === 'name-taken');
      if (isUnbuilt) await conclude([{ fate: 'unwritten' }]);
      throw error;
    },
  );
  await conclude([{ fate: 'written' }]);
}

export async function redefineView(
  write: Write,
  { collection, description, recorded }: WriteTarget,
  options: BsonDocument,
): Promise<void> {
  const [before, after] = [viewDefinition(description.options), viewDefinition(options)];
  const action = { type: 'view', before: encode(before), after: encode(after) } as const;
  await runAction(write, {
    intents: [{ collection: recorded, action }],
    db: collection.db,
    command: { collMod: collection.collectionName, ...asFields(after) },
    hasHappened: async () =>
      valuesEqual(viewDefinition((await describeCollection(collection)).options), after),
  });
}

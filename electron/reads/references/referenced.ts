/** Finds the documents that a value refers to: by the field's name first, and always by an index. */
import type { Collection } from 'mongodb';
import { asDocument, type BsonValue, type DottedPath, encode, getField } from '../../../core/bson';
import type {
  FieldInCollection,
  ReferencedDocuments,
  ReferenceMatch,
} from '../../../core/contract';
import {
  filterOnValues,
  isUniqueId,
  nameScore,
  namesSameField,
  readReferences,
} from '../../../core/query/references';
import { listIndexSpecifications } from '../description';
import { askEach, listOrdinaryCollections, MOST_COLLECTIONS, storedSpellings } from './look-up';

export interface ReferenceQuestion {
  readonly path: DottedPath;
  readonly value: BsonValue;
  readonly remembered: FieldInCollection | undefined;
  readonly everywhere: boolean;
}

const MOST_BY_NAME = 8;

/** The fields besides `_id` that lead an index and are named like the reference. */
async function indexedNamesakes(collection: Collection, path: DottedPath): Promise<DottedPath[]> {
  const leading = ((await listIndexSpecifications(collection)) ?? []).flatMap((index) => {
    const isUsable = !getField(index, 'partialFilterExpression') && !getField(index, 'hidden');
    const name = asDocument(getField(index, 'key'))?.fields[0]?.name ?? '_id';
    return isUsable && name !== '_id' && namesSameField(path, name) ? [name] : [];
  });
  return [...new Set(leading)];
}

export async function findReferenced(
  { db, collectionName: own }: Collection,
  { path, value, remembered, everywhere }: ReferenceQuestion,
  signal: AbortSignal,
): Promise<ReferencedDocuments> {
  const { databaseName: database } = db;
  const references = readReferences(value);
  const ids = references.flatMap((reference) => reference.ids);
  const lookIn = async (place: FieldInCollection, wanted = ids): Promise<ReferenceMatch[]> => {
    const collection = db.client.db(place.database).collection(place.collection);
    const found = await storedSpellings(collection, place.field, wanted, signal);
    return found.length > 0
      ? [{ ...place, filter: encode(filterOnValues(place.field, found)) }]
      : [];
  };

  const named = references.flatMap(({ collection, ...rest }) =>
    collection ? [{ collection, ...rest }] : [],
  );
  if (named.length > 0) {
    const matches = await askEach(named, (to) =>
      lookIn({ database: to.database ?? database, collection: to.collection, field: '_id' }, [
        ...to.ids,
      ]),
    );
    const danglingIn = matches.length === 0 ? named[0]?.collection : undefined;
    return { matches, isSure: matches.length === 1, danglingIn, unsearched: 0 };
  }

  const known = remembered ? await lookIn(remembered) : [];
  if (known.length > 0 && !everywhere) return { matches: known, isSure: true, unsearched: 0 };

  const ranked = (await listOrdinaryCollections(db))
    .map((collection) => ({ collection, score: nameScore(path, collection, own) }))
    .sort((first, second) => second.score - first.score);
  const likely = ranked.filter(({ score }) => score > 0).slice(0, MOST_BY_NAME);
  const lookByIndex = async (
    collection: string,
    alsoNamesakes: boolean,
  ): Promise<ReferenceMatch[]> => {
    const namesakes = alsoNamesakes ? await indexedNamesakes(db.collection(collection), path) : [];
    // A value always finds its own document.
    const fields = ['_id', ...namesakes].filter((field) => collection !== own || field !== path);
    return askEach(fields, (field) => lookIn({ database, collection, field }));
  };
  const byName = await askEach(likely, ({ collection }) => lookByIndex(collection, true));
  const bestScore = likely[0]?.score;
  const best = byName.filter(({ collection }) => nameScore(path, collection, own) === bestScore);
  const contradictsMemory = remembered !== undefined && known.length === 0;
  if (best.length === 1 && !contradictsMemory && !everywhere)
    return { matches: byName, isSure: true, unsearched: 0 };

  const others = ranked.slice(likely.length, MOST_COLLECTIONS);
  // A code such as `sku` names no collection, and can still lead an index there.
  const isCode = !ids.every(isUniqueId);
  const matches = [
    ...byName,
    ...(await askEach(others, (to) => lookByIndex(to.collection, isCode))),
  ];
  const expected = contradictsMemory
    ? remembered.collection
    : best.length === 0
      ? likely[0]?.collection
      : undefined;
  return {
    matches,
    isSure: matches.length === 1 && !everywhere && !isCode && !contradictsMemory,
    danglingIn: expected,
    unsearched: Math.max(0, ranked.length - MOST_COLLECTIONS),
  };
}

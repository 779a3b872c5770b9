/** Stages that follow a reference from one collection to another. */
import { type BsonDocument, type DottedPath, doc, pathPrefixes, splitPath } from '../bson';

export interface CollectionLink {
  readonly from: string;
  /** Without array indexes. That of a DBRef ends in `$id`. */
  readonly path: DottedPath;
  readonly to: string;
  readonly field: DottedPath;
  /** One side stores the id as text. The server can convert an ObjectId, but no UUID. */
  readonly mismatch?: 'toObjectId' | 'toString' | 'uuid';
}

/** The stages that give one document for each element of every array on these paths. */
export const unwindStages = (...paths: readonly DottedPath[]): BsonDocument[] =>
  [...new Set(paths.flatMap(pathPrefixes))].map((prefix) =>
    doc({ $unwind: doc({ path: `$${prefix}`, preserveNullAndEmptyArrays: true }) }),
  );

const converted = (input: string, { mismatch }: CollectionLink): BsonDocument =>
  doc({
    $convert: doc({ input, to: mismatch === 'toObjectId' ? 'objectId' : 'string', onError: input }),
  });

export function lookupStages(link: CollectionLink): BsonDocument[] {
  const { path, to, field, mismatch } = link;
  // The result must not replace the reference, as it would for a field `tags` that refers to `tags`.
  const as = `${to.replace(/\W/g, '_')}${splitPath(path)[0] === to ? 'Found' : ''}`;
  const lookUp = (localField: string): BsonDocument =>
    doc({ $lookup: doc({ from: to, localField, foreignField: field, as }) });
  if (!mismatch || mismatch === 'uuid') return [lookUp(path)];
  const ids = doc({ $cond: [doc({ $isArray: `$${path}` }), `$${path}`, [`$${path}`]] });
  return [
    doc({ $set: doc({ [as]: doc({ $map: doc({ input: ids, in: converted('$$this', link) }) }) }) }),
    lookUp(as),
  ];
}

const MOST_EXAMPLES = 100;

/** They give one document: `totals`, with the counts of `references` and `ids`, and some of the ids as `examples`. */
export function brokenReferenceStages(link: CollectionLink): BsonDocument[] {
  const { path, to, field, mismatch } = link;
  const isDbRef = path.endsWith('.$id');
  const holder = isDbRef ? path.slice(0, -'.$id'.length) : path;
  const counts = doc({ _id: null, references: doc({ $sum: '$count' }), ids: doc({ $sum: 1 }) });
  return [
    ...unwindStages(holder),
    doc({
      $match: doc({
        [path]: doc({ $nin: [null, []] }),
        [`${holder}.$ref`]: isDbRef ? to : undefined,
      }),
    }),
    doc({ $group: doc({ _id: `$${path}`, count: doc({ $sum: 1 }) }) }),
    doc({ $addFields: doc({ keys: mismatch ? ['$_id', converted('$_id', link)] : '$_id' }) }),
    doc({ $lookup: doc({ from: to, localField: 'keys', foreignField: field, as: 'found' }) }),
    doc({ $match: doc({ found: doc({ $size: 0 }) }) }),
    doc({
      $facet: doc({
        totals: [doc({ $group: counts })],
        examples: [doc({ $limit: MOST_EXAMPLES }), doc({ $project: doc({ _id: 1 }) })],
      }),
    }),
  ];
}

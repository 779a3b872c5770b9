import { type BsonDocument, bsonDocument, build, doc } from '../bson';

export interface PipelineTemplate {
  readonly title: string;
  /** The fields to ask for. */
  readonly asks: readonly string[];
  stages(fields: readonly string[]): BsonDocument[];
}

const SORT_KEY = '_sortDate';

export const TEMPLATES: readonly PipelineTemplate[] = [
  {
    title: 'Latest document per key',
    asks: ['Key', 'Latest by'],
    stages: ([key = '', order = '']) => [
      doc({
        $sort: bsonDocument([
          [key, build(1)],
          [order, build(-1)],
        ]),
      }),
      doc({ $group: doc({ _id: `$${key}`, latest: doc({ $first: '$$ROOT' }) }) }),
      doc({ $replaceWith: '$latest' }),
    ],
  },
  {
    title: 'Count by value',
    asks: ['Field'],
    stages: ([field]) => [
      doc({ $group: doc({ _id: `$${field}`, count: doc({ $sum: 1 }) }) }),
      doc({ $sort: doc({ count: -1, _id: 1 }) }),
    ],
  },
  {
    title: 'Find duplicates',
    asks: ['Field'],
    stages: ([field = '']) => [
      doc({ $match: doc({ [field]: doc({ $exists: true }) }) }),
      doc({
        $group: doc({ _id: `$${field}`, count: doc({ $sum: 1 }), ids: doc({ $push: '$_id' }) }),
      }),
      doc({ $match: doc({ count: doc({ $gt: 1 }) }) }),
      doc({ $sort: doc({ count: -1, _id: 1 }) }),
    ],
  },
  {
    title: 'Sort by a date, with another as fallback',
    asks: ['Date', 'Fallback'],
    stages: ([date, fallback]) => [
      doc({ $set: doc({ [SORT_KEY]: doc({ $ifNull: [`$${date}`, `$${fallback}`] }) }) }),
      doc({ $sort: doc({ [SORT_KEY]: -1 }) }),
      doc({ $unset: SORT_KEY }),
    ],
  },
];

/** The stages that can be added: what each does, and the body that it starts with. */
export const STAGE_KINDS: Readonly<Record<string, readonly [summary: string, body: string]>> = {
  $match: ['Keep matching documents', '{}'],
  $group: ['Group and total', '{ _id: null, count: { $sum: 1 } }'],
  $sort: ['Sort', '{ "": 1 }'],
  $project: ['Choose fields', '{ "": 1 }'],
  $unwind: ['One document per array element', '"$"'],
  $lookup: ['Join another collection', '{ from: "", localField: "", foreignField: "_id", as: "" }'],
  $set: ['Add or compute fields', '{}'],
  $limit: ['Keep the first few', '10'],
  $unset: ['Remove fields', '["field"]'],
  $skip: ['Skip the first few', '0'],
  $count: ['Count', '"count"'],
  $sortByCount: ['Count by value', '"$field"'],
  $replaceWith: ['Replace each document', '"$$ROOT"'],
  $sample: ['Pick at random', '{ size: 10 }'],
  $bucketAuto: ['Group into ranges', '{ groupBy: "$field", buckets: 5 }'],
  $facet: ['Several pipelines at once', '{ total: [{ $count: "count" }] }'],
  $unionWith: ['Append another collection', '{ coll: "collection", pipeline: [] }'],
  $graphLookup: [
    'Follow links',
    '{ from: "collection", startWith: "$parent", connectFromField: "parent", connectToField: "_id", as: "ancestors" }',
  ],
  $geoNear: [
    'Nearest first',
    '{ near: { type: "Point", coordinates: [0, 0] }, distanceField: "metres" }',
  ],
  $setWindowFields: [
    'Ranks and running totals',
    '{ sortBy: { _id: 1 }, output: { rank: { $rank: {} } } }',
  ],
  $merge: ['Write into a collection', '{ into: "collection" }'],
  $out: ['Replace a collection', '"collection"'],
};

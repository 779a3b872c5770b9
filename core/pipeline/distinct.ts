import {
  type BsonDocument,
  type BsonValue,
  type DottedPath,
  doc,
  getAt,
  getField,
  type Path,
} from '../bson';
import { numberIn } from '../filter/codecs';
import { filterAsStages } from './from-query';
import { unwindStages } from './links';

/** Stages that give what the `distinct` command gives, each value as an `_id`. */
export const distinctStages = (field: DottedPath, filter?: BsonDocument): BsonDocument[] => [
  ...filterAsStages(filter),
  ...unwindStages(field),
  doc({ $match: doc({ [field]: doc({ $exists: true }) }) }),
  doc({ $group: doc({ _id: `$${field}` }) }),
  doc({ $sort: doc({ _id: 1 }) }),
];

/** One of a column's values. It is undefined for the documents that lack the field. */
export interface ValueCount {
  readonly value: BsonValue | undefined;
  readonly count: number;
}

const IS_ARRAY = doc({ $isArray: '$value' });

const stepInto = (step: string | number): BsonValue | string =>
  typeof step === 'string'
    ? `$value.${step}`
    : doc({ $cond: [IS_ARRAY, doc({ $arrayElemAt: ['$value', step] }), '$$REMOVE'] });

/**
 * Stages that count the documents for each value at a path, the most frequent first. As in a filter,
 * an array counts once for each distinct element.
 */
export function valueCountStages(path: Path, filter: BsonDocument, most: number): BsonDocument[] {
  const hasElements = doc({ $gt: [doc({ $size: doc({ $cond: [IS_ARRAY, '$value', []] }) }), 0] });
  return [
    ...filterAsStages(filter),
    doc({ $project: doc({ value: `$${path[0]}` }) }),
    ...path.slice(1).map((step) => doc({ $project: doc({ value: stepInto(step) }) })),
    doc({
      $project: doc({
        isMissing: doc({ $eq: [doc({ $type: '$value' }), 'missing'] }),
        value: doc({ $cond: [hasElements, doc({ $setUnion: ['$value'] }), ['$value']] }),
      }),
    }),
    doc({ $unwind: '$value' }),
    doc({
      $group: doc({
        _id: doc({ value: '$value', isMissing: '$isMissing' }),
        count: doc({ $sum: 1 }),
      }),
    }),
    doc({ $sort: doc({ count: -1, _id: 1 }) }),
    doc({ $limit: most }),
  ];
}

export function readValueCount(result: BsonDocument): ValueCount {
  const isMissing = getAt(result, ['_id', 'isMissing']);
  return {
    value:
      isMissing?.type === 'boolean' && isMissing.value
        ? undefined
        : getAt(result, ['_id', 'value']),
    count: numberIn(getField(result, 'count')) ?? 0,
  };
}

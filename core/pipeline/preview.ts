import { asDocument, asString, type BsonDocument, doc, getField } from '../bson';
import { isWritingStage, stageOperator } from './stages';

export const PREVIEW_INPUT_CAP = 10_000;
export const PREVIEW_DOCUMENTS = 50;

/** These read all their input before they give any output. */
const BLOCKING = [
  '$group',
  '$sort',
  '$sortByCount',
  '$count',
  '$bucket',
  '$bucketAuto',
  '$facet',
  '$setWindowFields',
  '$fill',
  '$densify',
];

export interface PreviewPlan {
  readonly pipeline: BsonDocument[];
  /** A pipeline that returns a document only if the cap cut off some of the input. */
  readonly overflow?: BsonDocument[];
}

/**
 * Plans a preview that never writes and ends quickly. The input is capped as late as possible, so
 * that filters see every document.
 */
export function planPreview(stages: readonly BsonDocument[]): PreviewPlan {
  const reading = stages.filter((stage) => !isWritingStage(stage));
  const end = doc({ $limit: PREVIEW_DOCUMENTS + 1 });
  const blocking = reading.findIndex((stage) => BLOCKING.includes(stageOperator(stage)));
  if (blocking < 0) return { pipeline: [...reading, end] };
  return {
    pipeline: [...reading.toSpliced(blocking, 0, doc({ $limit: PREVIEW_INPUT_CAP })), end],
    overflow: [
      ...reading.slice(0, blocking),
      doc({ $skip: PREVIEW_INPUT_CAP }),
      doc({ $limit: 1 }),
      doc({ $project: doc({ _id: 1 }) }),
    ],
  };
}

export interface PipelineDestination {
  readonly operator: string;
  readonly database: string | undefined;
  readonly collection: string;
}

/** Where a pipeline's `$out` or `$merge` writes. */
export function findDestination(stages: readonly BsonDocument[]): PipelineDestination | undefined {
  const [field] = stages.find(isWritingStage)?.fields ?? [];
  if (!field) return undefined;
  const options = asDocument(field.value);
  const place = (options && getField(options, 'into')) ?? field.value;
  const named = asDocument(place);
  return {
    operator: field.name,
    database: named && asString(getField(named, 'db')),
    collection: asString(named ? getField(named, 'coll') : place) ?? '',
  };
}

import {
  type BsonDocument,
  type BsonValue,
  type DottedPath,
  decodeStored,
  doc,
  getField,
  splitPath,
} from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { type GeoShape, readShapes } from '../../../core/pictures/geo';
import type { PicturedResults } from '../../state/screens';
import { readPipelineRows } from '../../state/seek-rows';

export interface ReadPlaces {
  readonly shapes: readonly GeoShape[];
  readonly documents: number;
  readonly hasMore: boolean;
}

function valuesAt(
  value: BsonValue | undefined,
  steps: readonly string[],
): (BsonValue | undefined)[] {
  const [step, ...rest] = steps;
  if (step === undefined) return [value];
  if (value?.type === 'array') return value.items.flatMap((item) => valuesAt(item, steps));
  return value?.type === 'document' ? valuesAt(getField(value, step), rest) : [];
}

export async function readPlaces(
  target: Target,
  pipeline: PicturedResults['pipeline'],
  path: DottedPath,
  most: number,
  signal: AbortSignal,
): Promise<ReadPlaces> {
  const own: BsonDocument[] = [
    doc({ $match: doc({ [path]: doc({ $exists: true }) }) }),
    doc({ $limit: most + 1 }),
    doc({ $project: doc({ [path]: 1 }) }),
  ];
  const { rows } = await readPipelineRows(
    target,
    { ...pipeline, stages: [...pipeline.stages, ...own] },
    signal,
  );
  const placed = rows
    .slice(0, most)
    .map((row) => valuesAt(decodeStored(row), splitPath(path)).flatMap(readShapes));
  return {
    shapes: placed.flat(),
    documents: placed.filter(({ length }) => length > 0).length,
    hasMore: rows.length > most,
  };
}

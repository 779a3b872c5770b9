import { useCallback } from 'react';
import { type BsonDocument, doc } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { readPipelineRows } from '../seek-rows';
import { type LoadedValue, useLoaded } from '../use-request';

const SAMPLE_SIZE = 200;

/** The first results of a pipeline, to learn its fields from. Keep the arguments the same between renders. */
export function useResultSample(
  target: Target,
  pipeline: { readonly stages: readonly BsonDocument[]; readonly options: BsonDocument },
): LoadedValue<Uint8Array[]> {
  return useLoaded(
    useCallback(
      async (signal) =>
        (
          await readPipelineRows(
            target,
            { ...pipeline, stages: [...pipeline.stages, doc({ $limit: SAMPLE_SIZE })] },
            signal,
          )
        ).rows,
      [target, pipeline],
    ),
  );
}

import { isDeepStrictEqual } from 'node:util';
import type { SavedPipeline } from '../../core/contract';
import { decodeDriverOptions, decodeStages } from '../reads/driver-options';
import { explainFind, explainPipeline, findSortingIndex } from '../reads/explain';
import { previewPipeline } from '../reads/pipelines';
import { aggregateRaw } from '../reads/raw';
import { planPipelineWrite, writePipeline } from './pipeline-writes';
import type { Handlers, RequestsUnder, Services } from './types';
import { loadEngine } from './writing';

export function pipelineHandlers(
  services: Services,
): Handlers<'cursors/aggregate' | 'views/create' | RequestsUnder<'pipelines' | 'explain'>> {
  const { connections, cursors } = services;
  const { pipelines } = services.storage;
  const allExcept = ({ name, target }: Omit<SavedPipeline, 'stages'>): SavedPipeline[] =>
    pipelines.value.filter(
      (saved) => saved.name !== name || !isDeepStrictEqual(saved.target, target),
    );
  return {
    'cursors/aggregate': (
      { cursorId, connectionId, database, collection, stages, options },
      { signal },
    ) =>
      cursors.open(
        cursorId,
        {
          client: () => connections.client(connectionId),
          open: (client, scope) =>
            aggregateRaw(client.db(database).collection(collection), decodeStages(stages), {
              ...scope,
              ...decodeDriverOptions(options),
            }),
        },
        signal,
      ),
    'pipelines/preview': async (input, { signal }) =>
      previewPipeline(
        await connections.collection(input),
        decodeStages(input.stages),
        signal,
        decodeDriverOptions(input.options),
      ),
    'pipelines/plan-write': (input, { signal }) => planPipelineWrite(services, input, signal),
    'pipelines/write': (input, context) => writePipeline(services, input, context),
    'pipelines/list': (target) =>
      pipelines.value.filter((saved) => isDeepStrictEqual(saved.target, target)),
    'pipelines/save': (saved) => pipelines.set([saved, ...allExcept(saved)]),
    'pipelines/remove': (saved) => pipelines.set(allExcept(saved)),
    'views/create': async (input) => {
      const options = decodeDriverOptions(input.options);
      const { createView } = await loadEngine();
      await createView(
        await connections.collection(input),
        input.name,
        decodeStages(input.stages),
        options,
      );
    },

    'explain/find': async (input, { signal }) =>
      explainFind(await connections.collection(input), input.query, signal),
    'explain/sorting-index': async (input, { signal }) =>
      findSortingIndex(await connections.collection(input), input.query, signal),
    'explain/pipeline': async (input, { signal }) =>
      explainPipeline(
        await connections.collection(input),
        decodeStages(input.stages),
        signal,
        decodeDriverOptions(input.options),
      ),
  };
}

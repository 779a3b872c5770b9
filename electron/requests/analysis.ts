import { isDeepStrictEqual } from 'node:util';
import { decode, doc } from '../../core/bson';
import type { SavedPipeline } from '../../core/contract';
import type { analysisRequests } from '../../core/contract/analysis';
import { createCollection } from '../reads/catalog';
import { explainFind, explainPipeline } from '../reads/explain';
import { createIndex, listIndexes } from '../reads/indexes';
import {
  aggregateRaw,
  driverOptionsIn,
  previewPipeline,
  stagesIn,
  toDriverStages,
} from '../reads/pipelines';
import { getValidation } from '../reads/validation';
import { planPipelineWrite, writePipeline } from './pipeline-writes';
import type { Handlers, Services } from './types';
import { alterCollection, loadEngine } from './writing';

export function analysisHandlers(services: Services): Handlers<keyof typeof analysisRequests> {
  const { connections, cursors } = services;
  const { pipelines } = services.storage;
  const others = ({ name, target }: Omit<SavedPipeline, 'stages'>): SavedPipeline[] =>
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
            aggregateRaw(client.db(database).collection(collection), stagesIn(stages), {
              ...scope,
              ...driverOptionsIn(options),
            }),
        },
        signal,
      ),
    'pipelines/preview': async (input, { signal }) =>
      previewPipeline(
        await connections.collection(input),
        stagesIn(input.stages),
        signal,
        driverOptionsIn(input.options),
      ),
    'pipelines/plan-write': (input, { signal }) => planPipelineWrite(services, input, signal),
    'pipelines/write': (input, context) => writePipeline(services, input, context),
    'pipelines/list': (target) =>
      pipelines.value.filter((saved) => isDeepStrictEqual(saved.target, target)),
    'pipelines/save': (saved) => pipelines.set([saved, ...others(saved)]),
    'pipelines/remove': (saved) => pipelines.set(others(saved)),
    'views/create': async (input) => {
      const { collation } = driverOptionsIn(input.options);
      await createCollection((await connections.collection(input)).db, input.name, {
        viewOn: input.collection,
        pipeline: toDriverStages(stagesIn(input.stages)),
        ...(collation && { collation }),
      });
    },
    'explain/find': async (input, { signal }) =>
      explainFind(await connections.collection(input), input.query, signal),
    'explain/pipeline': async (input, { signal }) =>
      explainPipeline(
        await connections.collection(input),
        stagesIn(input.stages),
        signal,
        driverOptionsIn(input.options),
      ),
    'indexes/list': async (input) => listIndexes(await connections.collection(input)),
    'indexes/create': async (input, context) =>
      createIndex(await connections.collection(input), decode(input.specification), context),
    'indexes/hide': async ({ name, hidden, ...target }) => {
      await (await connections.collection(target)).db.command({
        collMod: target.collection,
        index: { name, hidden },
      });
    },
    'indexes/drop': async ({ name, ...on }, context) => {
      const { dropIndex } = await loadEngine();
      const request = { target: on, kind: 'drop-index', subject: name } as const;
      return alterCollection(services, request, context, (write, target) =>
        dropIndex(write, target, name),
      );
    },
    'validation/get': async (input) => getValidation(await connections.collection(input)),
    'validation/set': async ({ validator, level, action, ...on }, context) => {
      const { setValidation } = await loadEngine();
      const wanted = doc({
        validator: decode(validator),
        validationLevel: level,
        validationAction: action,
      });
      return alterCollection(
        services,
        { target: on, kind: 'validator' },
        context,
        (write, target) => setValidation(write, target, wanted),
      );
    },
  };
}

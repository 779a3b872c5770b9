import { isDeepStrictEqual } from 'node:util';
import { decode } from '../../core/bson';
import type { SavedPipeline } from '../../core/contract';
import type { analysisRequests } from '../../core/contract/analysis';
import { createCollection } from '../mongo/catalog';
import { explainFind, explainPipeline } from '../mongo/explain';
import { createIndex, listIndexes } from '../mongo/indexes';
import {
  aggregateRaw,
  previewPipeline,
  runWritingPipeline,
  stagesIn,
  toDriverStages,
} from '../mongo/pipelines';
import { getValidation, setValidation } from '../mongo/validation';
import type { Handlers, Services } from './types';

export function analysisHandlers({
  connections,
  cursors,
  storage: { pipelines },
}: Services): Handlers<keyof typeof analysisRequests> {
  const others = ({ name, target }: Omit<SavedPipeline, 'stages'>): SavedPipeline[] =>
    pipelines.value.filter(
      (saved) => saved.name !== name || !isDeepStrictEqual(saved.target, target),
    );
  return {
    'cursors/aggregate': ({ cursorId, connectionId, database, collection, stages }, { signal }) =>
      cursors.open(
        cursorId,
        {
          client: () => connections.client(connectionId),
          open: (client, options) =>
            aggregateRaw(client.db(database).collection(collection), stagesIn(stages), options),
        },
        signal,
      ),
    'pipelines/preview': async (input, { signal }) =>
      previewPipeline(await connections.collection(input), stagesIn(input.stages), signal),
    'pipelines/write': async (input, { signal }) => {
      await runWritingPipeline(
        await connections.collection(input),
        stagesIn(input.stages),
        input.typedName,
        signal,
      );
    },
    'pipelines/list': (target) =>
      pipelines.value.filter((saved) => isDeepStrictEqual(saved.target, target)),
    'pipelines/save': (saved) => pipelines.set([saved, ...others(saved)]),
    'pipelines/remove': (saved) => pipelines.set(others(saved)),
    'views/create': async (input) =>
      createCollection((await connections.collection(input)).db, input.name, {
        viewOn: input.collection,
        pipeline: toDriverStages(stagesIn(input.stages)),
      }),
    'explain/find': async (input, { signal }) =>
      explainFind(await connections.collection(input), input.query, signal),
    'explain/pipeline': async (input, { signal }) =>
      explainPipeline(await connections.collection(input), stagesIn(input.stages), signal),
    'indexes/list': async (input) => listIndexes(await connections.collection(input)),
    'indexes/create': async (input, context) =>
      createIndex(await connections.collection(input), decode(input.specification), context),
    'indexes/hide': async ({ name, hidden, ...target }) => {
      await (await connections.collection(target)).db.command({
        collMod: target.collection,
        index: { name, hidden },
      });
    },
    'indexes/drop': async (input) => {
      await (await connections.collection(input)).dropIndex(input.name);
    },
    'validation/get': async (input) => getValidation(await connections.collection(input)),
    'validation/set': async (input) => setValidation(await connections.collection(input), input),
  };
}

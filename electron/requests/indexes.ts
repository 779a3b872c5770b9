import { decode, doc } from '../../core/bson';
import { listIndexes } from '../reads/indexes';
import { getValidation } from '../reads/validation';
import type { Handlers, RequestsUnder, Services } from './types';
import { alterCollection, loadEngine } from './writing';

export function indexHandlers(
  services: Services,
): Handlers<RequestsUnder<'indexes' | 'validation'>> {
  const { connections } = services;
  return {
    'indexes/list': async (input) => listIndexes(await connections.collection(input)),
    'indexes/create': async (input, context) => {
      const { createIndex } = await loadEngine();
      return createIndex(await connections.collection(input), decode(input.specification), context);
    },
    'indexes/hide': async ({ name, hidden, ...target }) => {
      const { hideIndex } = await loadEngine();
      await hideIndex(await connections.collection(target), name, hidden);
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

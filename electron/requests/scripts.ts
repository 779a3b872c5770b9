import type { Handlers, RequestsUnder, Services } from './types';

export function scriptHandlers({ storage }: Services): Handlers<RequestsUnder<'scripts'>> {
  return {
    'scripts/list': () => storage.scripts.list(),
    'scripts/save': (script) => storage.scripts.save(script),
    'scripts/remove': ({ id }) => storage.scripts.remove(id),
  };
}

import { setMaxListeners } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { BSON_NULL, decodeStored } from '../../core/bson';
import type { RememberedReference } from '../../core/contract';
import { mapDatabase } from '../reads/references/map';
import { findReferenced } from '../reads/references/referenced';
import { findReferrers } from '../reads/references/referrers';
import type { Handlers, RequestsUnder, Services } from './types';

type ReferringField = Omit<RememberedReference, 'to'>;

const isSameField = (first: ReferringField, second: ReferringField): boolean =>
  first.path === second.path && isDeepStrictEqual(first.target, second.target);

/** Many look-ups listen to one signal at a time, which Node would report as a leak. */
function forManyListeners(signal: AbortSignal): AbortSignal {
  setMaxListeners(0, signal);
  return signal;
}

export function referenceHandlers({
  connections,
  storage: { references },
}: Services): Handlers<RequestsUnder<'references'>> {
  return {
    'references/find': async ({ path, value, everywhere = false, ...target }, { signal }) =>
      findReferenced(
        await connections.collection(target),
        {
          path,
          value: decodeStored(value).fields[0]?.value ?? BSON_NULL,
          remembered: references.value.find((known) => isSameField(known, { target, path }))?.to,
          everywhere,
        },
        forManyListeners(signal),
      ),
    'references/map': async ({ connectionId, database }, context) => {
      const remembered = references.value.filter(
        ({ target }) => target.connectionId === connectionId && target.database === database,
      );
      const db = (await connections.client(connectionId)).db(database);
      return mapDatabase(db, remembered, { ...context, signal: forManyListeners(context.signal) });
    },
    'references/remember': (reference) =>
      references.set([
        reference,
        ...references.value.filter((known) => !isSameField(known, reference)),
      ]),
    'references/to': async ({ document, ...at }, context) => {
      const pointingHere = references.value.filter(
        ({ target, to }) =>
          target.connectionId === at.connectionId &&
          target.database === at.database &&
          to.database === at.database &&
          to.collection === at.collection,
      );
      return findReferrers(await connections.collection(at), document, pointingHere, {
        ...context,
        signal: forManyListeners(context.signal),
      });
    },
  };
}

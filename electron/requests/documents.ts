import { bsonDocument, decode, encode, getField, splitDocuments } from '../../core/bson';
import type { SaveOutcome } from '../../core/contract';
import type { documentRequests } from '../../core/contract/documents';
import { DocentError } from '../../core/errors';
import { countDocuments, findRaw, sampleDocuments } from '../mongo/reads';
import { stoppable } from '../mongo/sessions';
import { findById } from '../mongo/writes';
import { requireTypedName, withJournal } from './journaling';
import type { Handlers, Services } from './types';

export function documentHandlers(services: Services): Handlers<keyof typeof documentRequests> {
  const { connections, cursors } = services;
  return {
    'cursors/find': ({ cursorId, connectionId, database, collection, query }, { signal }) =>
      cursors.open(
        cursorId,
        {
          client: () => connections.client(connectionId),
          open: (client, options) =>
            findRaw(client.db(database).collection(collection), query, options),
          limit: query.limit,
        },
        signal,
      ),
    'cursors/page': ({ cursorId, index }, { signal }) => cursors.page(cursorId, index, signal),
    'cursors/close': ({ cursorId }) => cursors.close(cursorId),
    'documents/count': async (input, { signal }) =>
      countDocuments(await connections.collection(input), input.query, input.exact, signal),
    'documents/sample': async (input, { signal }) =>
      sampleDocuments(await connections.collection(input), input, signal),
    'documents/get': async (input, { signal }) => {
      const collection = await connections.collection(input);
      const id = getField(decode(input.key), '_id');
      if (!id) throw new DocentError('no-id', 'This row has no _id, so it cannot be looked up.');
      if (!input.projection) return ownCopy(await findById(collection, id));
      const filter = encode(bsonDocument([['_id', bsonDocument([['$eq', id]])]]));
      const query = { filter, projection: input.projection, limit: 1 };
      return stoppable(collection.db.client, signal, async (scope) =>
        ownCopy((await findRaw(collection, query, scope).toArray())[0]),
      );
    },
    'documents/save': async (input) => {
      const { journaledSave } = await import('../mongo/undo/journaled');
      const collection = await connections.collection(input);
      return withJournal<SaveOutcome>(services, {
        target: input,
        kind: 'edit',
        expected: 1,
        write: (writer) => journaledSave(collection, input.original, input.edited, writer),
        written: ({ status }) => Number(status === 'saved'),
      });
    },
    'documents/insert': async (input) => {
      const { hasNoUndo, journaledInsert } = await import('../mongo/undo/journaled');
      const documents = splitDocuments(input.documents).map((bytes) => decode(bytes));
      const collection = await connections.collection(input);
      return withJournal(services, {
        target: input,
        kind: 'insert',
        withoutUndo: await hasNoUndo(collection, false),
        expected: documents.length,
        write: (writer) => journaledInsert(collection, documents, writer),
        written: ({ inserted }) => inserted,
      });
    },
    'documents/delete': async (input, { signal, progress }) => {
      const { hasNoUndo, journaledDelete } = await import('../mongo/undo/journaled');
      const originals = splitDocuments(input.originals);
      const total = originals.length;
      if (total > 1 && connections.saved.get(input.connectionId).profile.production) {
        requireTypedName(input.collection, input.typed);
      }
      const collection = await connections.collection(input);
      const watch = { signal, progress: (done: number): void => progress({ done, total }) };
      return withJournal(services, {
        target: input,
        kind: 'delete',
        withoutUndo: await hasNoUndo(collection, true),
        expected: total,
        write: (writer) => journaledDelete(collection, originals, writer, watch),
        written: ({ outcomes }) => outcomes.filter((outcome) => outcome === 'deleted').length,
      });
    },
  };
}

/** A view would carry the driver's whole buffer across to the renderer. */
const ownCopy = (bytes: Uint8Array | undefined): Uint8Array | undefined =>
  bytes && new Uint8Array(bytes);

import { bsonDocument, decodeStored, encode, getField, splitDocuments } from '../../core/bson';
import type { documentRequests } from '../../core/contract/documents';
import { DocentError } from '../../core/errors';
import { countDocuments, findByKey, findRaw, sampleDocuments } from '../mongo/reads';
import { stoppable } from '../mongo/sessions';
import type { Handlers, Services } from './types';
import { loadEngine, requireTypedName, runWrite } from './writing';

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
      const id = getField(decodeStored(input.key), '_id');
      if (!id) throw new DocentError('no-id', 'This row has no _id, so it cannot be looked up.');
      if (!input.projection) return ownCopy(await findByKey(collection, id));
      const filter = encode(bsonDocument([['_id', bsonDocument([['$eq', id]])]]));
      const query = { filter, projection: input.projection, limit: 1 };
      return stoppable(collection.db.client, signal, async (scope) =>
        ownCopy((await findRaw(collection, query, scope).toArray())[0]),
      );
    },
    'documents/save': async (input, context) => {
      const { prepareSave, saveDocument, undoObstacle, WriteTarget } = await loadEngine();
      const save = prepareSave(input.original, input.edited);
      if (!save) return { status: 'unchanged' };
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      const withoutUndo = undoObstacle(target.description, false) !== undefined;
      const request = { target: input, kind: 'edit', expected: 1, withoutUndo } as const;
      return runWrite(services, request, context, (write) => saveDocument(write, target, save));
    },
    'documents/insert': async (input, context) => {
      const { insertDocuments, undoObstacle, WriteTarget } = await loadEngine();
      const documents = splitDocuments(input.documents);
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      const withoutUndo = undoObstacle(target.description, true) !== undefined;
      const request = {
        target: input,
        kind: 'insert',
        expected: documents.length,
        withoutUndo,
      } as const;
      return runWrite(services, request, context, (write) =>
        insertDocuments(write, target, documents),
      );
    },
    'documents/delete': async (input, context) => {
      const { deleteDocuments, undoObstacle, WriteTarget } = await loadEngine();
      const originals = splitDocuments(input.originals);
      const total = originals.length;
      if (total > 1 && connections.saved.get(input.connectionId).profile.production) {
        requireTypedName(input.collection, input.typed);
      }
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      const withoutUndo = undoObstacle(target.description, true) !== undefined;
      const request = { target: input, kind: 'delete', expected: total, withoutUndo } as const;
      return runWrite(services, request, context, (write) =>
        deleteDocuments(write, target, originals, (done) => context.progress({ done, total })),
      );
    },
  };
}

/** A view would carry the driver's whole buffer across to the renderer. */
const ownCopy = (bytes: Uint8Array | undefined): Uint8Array | undefined =>
  bytes && new Uint8Array(bytes);

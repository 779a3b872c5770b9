import { bsonDocument, decode, encode, getField, splitDocuments } from '../../core/bson';
import type { DeleteOutcome } from '../../core/contract';
import type { documentRequests } from '../../core/contract/documents';
import { DocentError } from '../../core/errors';
import { describeError } from '../mongo/errors';
import { countDocuments, findRaw, sampleDocuments } from '../mongo/reads';
import { stoppable } from '../mongo/sessions';
import { deleteDocument, findById, insertDocuments, saveDocument } from '../mongo/writes';
import type { Handlers, Services } from './types';

export function documentHandlers({
  connections,
  cursors,
}: Services): Handlers<keyof typeof documentRequests> {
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
      sampleDocuments(await connections.collection(input), input.size, signal),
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
      const collection = await connections.collection(input);
      const outcome = await saveDocument(collection, decode(input.original), decode(input.edited));
      return outcome.status === 'saved' ? { status: 'saved', document: outcome.document } : outcome;
    },
    'documents/insert': async (input) => {
      const documents = splitDocuments(input.documents).map((bytes) => decode(bytes));
      const collection = await connections.collection(input);
      const { inserted, failure } = await insertDocuments(collection, documents);
      return { inserted: inserted.length, failure: failure && describeError(failure.error) };
    },
    'documents/delete': async (input, { signal, progress }) => {
      const collection = await connections.collection(input);
      const originals = splitDocuments(input.originals);
      const outcomes: DeleteOutcome[] = [];
      for (const original of originals) {
        if (signal.aborted) break;
        outcomes.push(await deleteDocument(collection, decode(original)));
        progress({ done: outcomes.length, total: originals.length });
      }
      return outcomes;
    },
  };
}

/** A view would carry the driver's whole buffer across to the renderer. */
const ownCopy = (bytes: Uint8Array | undefined): Uint8Array | undefined =>
  bytes && new Uint8Array(bytes);

import { splitDocuments } from '../../core/bson';
import type { RequestInput, SaveManyOutcome } from '../../core/contract';
import type { documentRequests } from '../../core/contract/documents';
import { DocentError } from '../../core/errors';
import { countDocuments, sampleDocuments } from '../reads/find';
import { findRow } from '../reads/find-row';
import { findRaw } from '../reads/raw';
import type { Handlers, RequestContext, Services } from './types';
import { confirmOnProduction, loadEngine, runWrite } from './writing';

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
    'documents/get': async (input) =>
      findRow(await connections.collection(input), input.key, input.projection),
    'documents/save': async (input, context) => {
      const { openForSaves, prepareSave, saveDocument } = await loadEngine();
      if (Buffer.compare(input.original, input.edited) === 0) return { status: 'unchanged' };
      const target = await openForSaves(await connections.collection(input), [input.original]);
      const save = prepareSave(input.original, input.edited);
      if (!save) return { status: 'unchanged' };
      const request = { target: input, kind: 'edit', expected: 1 } as const;
      return runWrite(services, request, context, (write) => saveDocument(write, target, save));
    },
    'documents/save-many': (input, context) => saveMany(services, input, context),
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
      if (total > 1) confirmOnProduction(services, input, input.collection);
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      const withoutUndo = undoObstacle(target.description, true) !== undefined;
      const request = { target: input, kind: 'delete', expected: total, withoutUndo } as const;
      return runWrite(services, request, context, (write) =>
        deleteDocuments(write, target, originals, (done) => context.progress({ done, total })),
      );
    },
  };
}

async function saveMany(
  services: Services,
  input: RequestInput<'documents/save-many'>,
  context: RequestContext,
): Promise<SaveManyOutcome> {
  const { openForSaves, prepareSave, saveDocuments } = await loadEngine();
  const originals = splitDocuments(input.originals);
  const edited = splitDocuments(input.edited);
  const total = originals.length;
  if (edited.length !== total)
    throw new DocentError('bad-request', 'Each original needs one edited document.');
  if (total > 1) confirmOnProduction(services, input, input.collection);
  const target = await openForSaves(await services.connections.collection(input), originals);
  const saves = originals.map((original, at) => prepareSave(original, edited[at] ?? original));
  return runWrite(services, { target: input, kind: 'edit', expected: total }, context, (write) =>
    saveDocuments(write, target, saves, (done) => context.progress({ done, total })),
  );
}

import { MongoClient } from 'mongodb';
import { afterAll, beforeAll } from 'vitest';
import { parseDocuments } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import type { Desktop } from '../../electron/requests/types';
import { startTestBackend, type TestBackend } from './backend';
import { startMongod, type TestMongod } from './mongod';

/** One server, the main process connected to it and a second client, shared by a file's tests. */
export function useDatabase(
  options: Parameters<typeof startMongod>[0] = {},
  desktop: Partial<Desktop> = {},
) {
  let count = 0;
  const state = {
    server: undefined as TestMongod,
    client: undefined as MongoClient,
    backend: undefined as TestBackend,
    connectionId: '',
    /** A new collection of documents, given as shell text or as objects. */
    async collectionOf(documents: string | object[]) {
      const name = `c${++count}`;
      const collection = state.client.db('test').collection(name);
      await collection.insertMany(
        typeof documents === 'string'
          ? parseDocuments(documents).map((d) => toDriverDocument(d))
          : documents,
        { forceServerObjectId: true },
      );
      return {
        collection,
        target: { connectionId: state.connectionId, database: 'test', collection: name },
      };
    },
  };
  beforeAll(async () => {
    state.server = await startMongod(options);
    state.client = await MongoClient.connect(state.server.uri, { appName: 'second' });
    state.backend = await startTestBackend({ desktop });
    state.connectionId = await state.backend.connect(state.server.uri);
  });
  afterAll(async () => {
    await state.backend?.stop();
    await state.client?.close();
    await state.server?.stop();
  });
  return state;
}

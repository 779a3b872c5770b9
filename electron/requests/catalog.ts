import type { Db } from 'mongodb';
import { decodeStored } from '../../core/bson';
import type { Receipt, RequestInput } from '../../core/contract';
import type { catalogRequests } from '../../core/contract/catalog';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { toDriverDocument } from '../connections/driver-values';
import { collectionStats, listCollections, listDatabases } from '../reads/catalog';
import { describeCollection, usesQueryableEncryption } from '../reads/description';
import { isInternalDatabase } from '../sample/names';
import { moveSavedWork } from '../storage/saved-work';
import type { Handlers, RequestContext, Services } from './types';
import {
  alterCollection,
  byUndoChoice,
  journalRoom,
  loadEngine,
  requireTypedName,
  runWrite,
} from './writing';

export function catalogHandlers(services: Services): Handlers<keyof typeof catalogRequests> {
  const { connections, storage } = services;
  const db = async (on: { connectionId: string; database: string }): Promise<Db> =>
    (await connections.client(on.connectionId)).db(on.database);

  /** Without a name, the whole database. */
  async function drop(
    on: RequestInput<'databases/drop'>,
    name: string | undefined,
    context: RequestContext,
  ): Promise<Receipt> {
    requireTypedName(name ?? on.database, on.typed);
    const engine = await loadEngine();
    const scope = { db: await db(on), name };
    const target = { ...on, collection: name ?? on.database };
    const kind = name === undefined ? 'drop-database' : 'drop';
    return byUndoChoice(services, on, (withoutUndo) =>
      runWrite(services, { target, kind, withoutUndo }, context, async (write) => {
        await engine.drop(write, scope, context.progress);
        return { warning: write.warning };
      }),
    );
  }

  return {
    'databases/list': async ({ connectionId }) => {
      const names = await listDatabases(await connections.client(connectionId));
      return connectionId === SAMPLE_CONNECTION_ID
        ? names.filter((name) => !isInternalDatabase(name))
        : names;
    },
    'databases/plan-drop': async (on) =>
      (await loadEngine()).planDrop({ db: await db(on) }, journalRoom(services, on.connectionId)),
    'databases/drop': (on, context) => drop(on, undefined, context),
    'collections/list': async (on) => listCollections(await db(on)),
    'collections/stats': async (on) => collectionStats(await connections.collection(on)),
    'collections/is-encrypted': async (input) =>
      usesQueryableEncryption(await describeCollection(await connections.collection(input))),
    'collections/create': async (on) =>
      (await loadEngine()).createCollection(
        await db(on),
        on.collection,
        on.options && Object.fromEntries(toDriverDocument(decodeStored(on.options))),
      ),
    'collections/rename': async ({ to, ...from }, context) => {
      const { renameCollection } = await loadEngine();
      const request = { target: from, kind: 'rename', subject: to } as const;
      const receipt = await alterCollection(services, request, context, (write, target) =>
        renameCollection(write, target, to),
      );
      await moveSavedWork(storage, from, { ...from, collection: to });
      return receipt;
    },
    'collections/plan-drop': async (on) =>
      (await loadEngine()).planDrop(
        { db: await db(on), name: on.collection },
        journalRoom(services, on.connectionId),
      ),
    'collections/drop': (on, context) => drop(on, on.collection, context),
  };
}

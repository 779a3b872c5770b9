import type { Collection, Document } from 'mongodb';
import { beforeAll } from 'vitest';
import { type BsonDocument, bsonArray, decode } from '../../core/bson';
import type { Target } from '../../core/contract';
import { parseDocument, parseValue, printDocument } from '../../core/syntax';
import type { UpdateCommand } from '../../core/update/command';
import { encodeCommand, type WriteCommand } from '../../core/writes';
import { toDriverDocument } from '../../electron/connections/driver-values';
import type { TestBackend } from './backend';
import { useDatabase } from './database';
import { holdCommand } from './hold-command';

type Watch = Parameters<TestBackend['call']>[2];

export const text = (bytes: Uint8Array | undefined) =>
  bytes && printDocument(decode(bytes), 'shell', { indent: 0 });

export function update(
  filter: string,
  change: string,
  more: Partial<UpdateCommand> = {},
): UpdateCommand {
  const value = parseValue(change);
  return {
    method: 'updateMany',
    filter: parseDocument(filter),
    update: value.type === 'array' ? bsonArray(value.items) : (value as BsonDocument),
    arrayFilters: [],
    upsert: false,
    ...more,
  };
}

export const deletion = (filter: string): WriteCommand => ({
  method: 'deleteMany',
  filter: parseDocument(filter),
});

export const numbered = (count: number, more: Document = {}) =>
  Array.from({ length: count }, (_, _id) => ({ _id, n: _id, ...more }));

/** Every stored byte, in the order of `_id`. */
export async function bytesIn(collection: Collection) {
  const documents = await collection.find<Buffer>({}, { raw: true, sort: { _id: 1 } }).toArray();
  return documents.map((document) => document.toString('hex'));
}

/** A server, the main process connected to it, and a second client, shared by a suite. */
export function useWrites(
  options: Parameters<typeof useDatabase>[0] = {},
  desktop: Parameters<typeof useDatabase>[1] = {},
) {
  let made = 0;
  const database = useDatabase(options, desktop);
  const bench = Object.assign(database, {
    /** A new collection with these documents, in shell syntax or as the driver takes them. */
    async fill(documents: readonly (string | Document)[], creation?: Document) {
      const collection = await bench.client.db('shop').createCollection(`c${made++}`, creation);
      const values = documents.map((d) =>
        typeof d === 'string' ? toDriverDocument(parseDocument(d)) : d,
      );
      const raw = { forceServerObjectId: true, bypassDocumentValidation: true };
      if (values.length > 0) await collection.insertMany(values, raw);
      return bench.on(collection);
    },
    on(collection: Collection, connectionId?: string) {
      const name = collection.collectionName;
      const target: Target = {
        connectionId: connectionId ?? bench.connectionId,
        database: collection.dbName,
        collection: name,
      };
      const about = (command: WriteCommand) => ({ ...target, command: encodeCommand(command) });
      return {
        target,
        other: collection as Collection<Document & { _id: never }>,
        bytes: () => bytesIn(collection),
        stored: async () => (await bytesIn(collection)).map((hex) => text(Buffer.from(hex, 'hex'))),
        preview: (command: WriteCommand) => bench.backend.call('writes/preview', about(command)),
        plan: (command: WriteCommand) => bench.backend.call('writes/plan', about(command)),
        run: (command: WriteCommand, more: object = {}, watch?: Watch) =>
          bench.backend.call(
            'writes/run',
            { ...about(command), typed: name, expected: 0, ...more },
            watch,
          ),
        undo: (id: string | undefined, more: object = {}, watch?: Watch) =>
          bench.backend.call(
            'undo/run',
            { connectionId: target.connectionId, id: id ?? 'none', ...more },
            watch,
          ),
      };
    },
    entries: async () => (await bench.backend.call('undo/list', undefined)).entries,
    /** Makes the server fail commands of the main process. */
    fail: (mode: Document | 'off' | 'alwaysOn', data: Document = {}) =>
      bench.client.db('admin').command({
        configureFailPoint: 'failCommand',
        mode,
        data: { ...data, appName: 'tested' },
      }),
    /** Holds a command of the main process back on the server. */
    hold: (mode: Document, command: string, blockTimeMS: number) =>
      holdCommand(bench.client, command, { mode, blockTimeMS, appName: 'tested' }),
  });
  beforeAll(async () => {
    const uri = new URL(bench.server.uri);
    uri.searchParams.set('appName', 'tested');
    uri.searchParams.set('serverSelectionTimeoutMS', '1500');
    bench.connectionId = await bench.backend.connect(uri.href);
  });
  return bench;
}

export const TOPOLOGIES = [
  ['a standalone server', { replicaSet: false }],
  ['a replica set', { replicaSet: true }],
] as const;

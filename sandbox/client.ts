/**
 * The real driver, without a network. It builds each command and reads each reply as it does in
 * mongosh, but the server that it selects is the main process.
 */
import { BSON, type Document, MongoClient, MongoServerError } from 'mongodb';
import { DocumentSequence } from 'mongodb/lib/cmap/commands';
import { MongoDBResponse } from 'mongodb/lib/cmap/wire_protocol/responses';
import { throwIfWriteConcernError } from 'mongodb/lib/write_concern';
import { bsonArray, decodeStored, encode, setAt } from '../core/bson';
import type { SandboxCommand } from '../core/contract/sandbox';

export type SendCommand = (
  command: Pick<SandboxCommand, 'database' | 'command' | 'readPreference'>,
  body: Document,
) => Promise<Uint8Array>;

/** What the driver hands to a server. */
interface DriverOperation {
  readonly ns: { readonly db: string };
  readonly session: unknown;
  readonly SERVER_COMMAND_RESPONSE_TYPE?: typeof MongoDBResponse;
  buildCommand(connection: unknown, session: unknown): Document;
  buildOptions(timeoutContext: unknown): Document;
}

/** The driver then leaves it to the real server to refuse what that does not know. */
const NEWEST_WIRE_VERSION = 25;

const HELLO = {
  maxWireVersion: NEWEST_WIRE_VERSION,
  maxBsonObjectSize: 16 * 1024 * 1024,
  maxWriteBatchSize: 100_000,
};

/** The driver keeps a bulk write's statements beside its command, as bytes. Here they go inside it. */
function encodeBody(body: Document, options: BSON.SerializeOptions): Uint8Array {
  const [name, list] =
    Object.entries(body).find(([, value]) => value instanceof DocumentSequence) ?? [];
  if (name === undefined) return BSON.serialize(body, options);
  const rest = decodeStored(BSON.serialize({ ...body, [name]: [] }, options));
  return encode(setAt(rest, [name], bsonArray(list.chunks.slice(1).map(decodeStored))));
}

export function createClient(send: SendCommand): MongoClient {
  const client = new MongoClient('mongodb://docent/', { retryReads: false, retryWrites: false });
  const description = { ...HELLO, type: 'Single', servers: new Map() };
  const server = {
    description,
    async command(operation: DriverOperation, timeoutContext: unknown): Promise<MongoDBResponse> {
      const body = operation.buildCommand({ description, hello: HELLO }, operation.session);
      const options = operation.buildOptions(timeoutContext);
      const { serializeFunctions, ignoreUndefined = false, readPreference } = options;
      const { mode = 'primary', tags } = readPreference ?? {};
      const request = {
        database: operation.ns.db,
        command: encodeBody(body, { serializeFunctions, ignoreUndefined }),
        readPreference: mode === 'primary' ? undefined : { mode, tags },
      };
      const reply = await send(request, body);
      const response = (operation.SERVER_COMMAND_RESPONSE_TYPE ?? MongoDBResponse).make(reply);
      if (response.ok === 0) throw new MongoServerError(response.toObject(options));
      throwIfWriteConcernError(response);
      return response;
    },
  };
  const topology = {
    description,
    commonWireVersion: NEWEST_WIRE_VERSION,
    s: { options: client.options },
    selectServer: async () => server,
    lastHello: () => HELLO,
    isConnected: () => true,
  };
  return Object.assign(client, { topology });
}

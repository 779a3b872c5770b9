/** Sends a script's reads, and hands the replies back as the bytes that the server sent. */
import { type ClientSession, type MongoClient, ReadPreference } from 'mongodb';
import type { MongoDBResponse } from 'mongodb/lib/cmap/wire_protocol/responses';
import { executeOperation } from 'mongodb/lib/operations/execute_operation';
import { Aspect } from 'mongodb/lib/operations/operation';
import { RunCommandOperation } from 'mongodb/lib/operations/run_command';
import { ns } from 'mongodb/lib/utils';
import {
  asItems,
  type BsonDocument,
  type BsonValue,
  decodeRaw,
  getField,
  rawDocument,
  rawGet,
} from '../../core/bson';
import type { SandboxCommand } from '../../core/contract/sandbox';
import { commandName } from '../../core/scripts/commands';
import { toDriverDocument } from '../connections/driver-values';
import { killSession } from '../connections/sessions';
import { logged } from '../storage/log';
import { serverRefusal } from '../writes/script/operation';

/** These take the connection's read concern, as they do in a driver. */
const READS_OF_DOCUMENTS = ['find', 'aggregate', 'count', 'distinct'];

class RawCommand extends RunCommandOperation {
  override hasAspect(aspect: symbol): boolean {
    return aspect === Aspect.MUST_SELECT_SAME_SERVER && this.server !== undefined;
  }

  override handleOk(response: MongoDBResponse): Uint8Array {
    return response.toBytes();
  }
}

/** Where a cursor lives. Only that server and that session can read on in it. */
interface CursorHome {
  readonly session: ClientSession;
  readonly readPreference: ReadPreference;
  readonly server?: unknown;
}

const asCursorId = (value: BsonValue | undefined): bigint =>
  value?.type === 'int64' ? value.value : 0n;

function namedCursor(command: BsonDocument): bigint | undefined {
  const name = commandName(command);
  if (name === 'getMore') return asCursorId(getField(command, name));
  if (name !== 'killCursors') return undefined;
  const [only, another] = asItems(getField(command, 'cursors'));
  return another ? 0n : asCursorId(only);
}

export class ScriptReads {
  readonly #cursors = new Map<bigint, CursorHome>();

  constructor(readonly client: MongoClient) {}

  #newHome(chosen: SandboxCommand['readPreference']): CursorHome {
    return {
      session: this.client.startSession({ causalConsistency: false }),
      readPreference: chosen
        ? new ReadPreference(chosen.mode, chosen.tags)
        : this.client.readPreference,
    };
  }

  /** Stop ends the read on the server, and calls `onKillRefused` where it cannot. */
  async send(
    { database, readPreference }: Pick<SandboxCommand, 'database' | 'readPreference'>,
    command: BsonDocument,
    { signal, onKillRefused }: { readonly signal: AbortSignal; onKillRefused(): void },
  ): Promise<Uint8Array> {
    const { client } = this;
    const body = Object.fromEntries(toDriverDocument(command));
    if (READS_OF_DOCUMENTS.includes(commandName(command)) && client.readConcern)
      body.readConcern ??= client.readConcern.toJSON();
    const continued = namedCursor(command);
    const home =
      continued === undefined ? this.#newHome(readPreference) : this.#cursors.get(continued);
    // A script can reach no cursor but its own.
    if (!home) throw serverRefusal('CursorNotFound', `cursor id ${continued} not found`);
    this.#cursors.delete(continued ?? 0n);
    const operation = new RawCommand(ns(database), body, { ...home, signal });
    operation.server = home.server;
    let open = 0n;
    try {
      const reply = await executeOperation(client, operation);
      const id = rawGet(rawDocument(reply), ['cursor', 'id']);
      open = asCursorId(id && decodeRaw(id));
      if (open) this.#cursors.set(open, { ...home, server: operation.server });
      return reply;
    } finally {
      if (signal.aborted && !(await killSession(client, home.session, home.readPreference)))
        onKillRefused();
      if (!open) await home.session.endSession();
    }
  }

  async close(): Promise<void> {
    const homes = [...this.#cursors.values()];
    this.#cursors.clear();
    for (const { session, readPreference } of homes) {
      await killSession(this.client, session, readPreference);
      await session.endSession().catch(logged("end a script's session"));
    }
  }
}

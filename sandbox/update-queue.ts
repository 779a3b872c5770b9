/**
 * A round trip for each update of a long loop would take several times as long as in mongosh. Where
 * a script cannot tell the difference, its updates wait here and go out together, in their order.
 */
import { BSON, type Document, MongoServerError } from 'mongodb';
import { bsonArray, decodeStored, doc, encode } from '../core/bson';
import type { SandboxCommand } from '../core/contract/sandbox';

const MOST = { statements: 500, bytes: 1024 * 1024 };

/** The shell's collection. */
export interface ShellCollection {
  readonly _name: string;
  readonly _database: { readonly _name: string };
}

type SendUpdates = (
  command: Pick<SandboxCommand, 'database' | 'command' | 'calls'>,
) => Promise<Uint8Array>;

const isPlain = (value: unknown): value is Document =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Undefined for a call that the shell or the driver might treat in a way of their own. */
function asStatement([q, u, options = {}, extra]: readonly unknown[]): Uint8Array | undefined {
  if (!isPlain(q) || !isPlain(u) || !isPlain(options) || extra !== undefined) return undefined;
  const { upsert = false, ...others } = options;
  const isOrdinary = typeof upsert === 'boolean' && Object.keys(others).length === 0;
  if (!isOrdinary || !Object.keys(u)[0]?.startsWith('$')) return undefined;
  return BSON.serialize({ q, u, upsert }, { serializeFunctions: true, ignoreUndefined: false });
}

interface WaitingUpdate {
  readonly statement: Uint8Array;
  /** Its stack is read only if the update is rejected. */
  readonly origin: Error;
}

/** It serves one run. */
export class UpdateQueue {
  /** Where the last update went that was made without a question. Only updates to there may wait. */
  #place: { readonly database: string; readonly collection: string } | undefined;
  #waiting: WaitingUpdate[] = [];
  #bytes = 0;
  /** Updates that wait here or for their reply. */
  #unconfirmed = 0;
  #sent: Promise<void> = Promise.resolve();

  constructor(private readonly send: SendUpdates) {}

  get isIdle(): boolean {
    return this.#unconfirmed === 0;
  }

  get isFull(): boolean {
    return this.#waiting.length >= MOST.statements || this.#bytes >= MOST.bytes;
  }

  open(database: string, collection: string): void {
    if (this.isIdle) this.#place = { database, collection };
  }

  /** False if this call of `updateOne` has to be made at once. */
  add({ _name, _database }: ShellCollection, values: readonly unknown[]): boolean {
    const isThere = this.#place?.collection === _name && this.#place.database === _database._name;
    const statement = isThere && asStatement(values);
    if (!statement || statement.length > MOST.bytes) return false;
    this.#waiting.push({ statement, origin: new Error() });
    this.#bytes += statement.length;
    this.#unconfirmed++;
    return true;
  }

  /** Throws the error of the first update that the server rejected. None after it is made. */
  flush(): Promise<void> {
    const updates = this.#waiting;
    this.#waiting = [];
    this.#bytes = 0;
    this.#sent = this.#sent.then(() => this.#sendTogether(updates));
    return this.#sent;
  }

  async #sendTogether(updates: readonly WaitingUpdate[]): Promise<void> {
    if (!this.#place || updates.length === 0) return;
    const { database, collection } = this.#place;
    const statements = bsonArray(updates.map(({ statement }) => decodeStored(statement)));
    const command = encode(doc({ update: collection, updates: statements, ordered: true }));
    const reply = BSON.deserialize(await this.send({ database, command, calls: updates.length }));
    const refusal = reply.ok ? (reply.writeErrors?.[0] ?? reply.writeConcernError) : reply;
    if (refusal)
      throw Object.assign(new MongoServerError(refusal), {
        stack: updates[refusal.index ?? 0]?.origin.stack,
      });
    this.#unconfirmed -= updates.length;
  }
}

/** What a server can do, learned from reads that cannot harm. Nothing is guessed from its version. */

import {
  type Collection,
  type Document,
  Long,
  type MongoClient,
  MongoServerError,
  UUID,
} from 'mongodb';
import type { Capabilities } from '../../core/contract';
import { INTERRUPTION_CODES, SERVER_CODES } from '../../core/server-codes';
import { hasServerCode, isMissingRight } from './errors';

/** Atlas's free tier allows 50 levels, and MongoDB itself at least 180. */
const DEEP = 150;
/** The server is changing its state, which says nothing of what it can do. */
const PASSING_FAILURES: readonly number[] = [...INTERRUPTION_CODES, SERVER_CODES.LockTimeout];

const NONE: Capabilities = {
  transactions: false,
  expressions: false,
  documentSize: false,
  fingerprints: false,
  deepCommands: false,
  pipelineUpdates: false,
  dollarNames: false,
  failingExpressions: false,
  collectionUuid: false,
};

/** Each is there if the server accepts its expression. */
const EXPRESSIONS = {
  expressions: { $eq: [['$$ROOT'], { $literal: [{}] }] },
  documentSize: { $bsonSize: '$$ROOT' },
  fingerprints: { $toHashedIndexKey: { $isNumber: '$_id' } },
  // This operator came in the release that allowed such names.
  dollarNames: { $getField: 'name' },
  deepCommands: { $literal: Array.from({ length: DEEP }).reduce<unknown>((inner) => [inner], 1) },
} satisfies Partial<Record<keyof Capabilities, unknown>>;

class Probe {
  /** False once an answer has depended on this one collection, or on a server that is not the primary. */
  isConclusive = true;

  constructor(private readonly collection: Collection) {}

  /** The server's error code, or 0 when it accepts the command. */
  async #answer(command: Promise<unknown>): Promise<number> {
    try {
      await command;
      return 0;
    } catch (error) {
      if (!(error instanceof MongoServerError)) throw error;
      const code = typeof error.code === 'number' ? error.code : -1;
      if (PASSING_FAILURES.includes(code)) throw error;
      return code;
    }
  }

  /** The filter can match nothing, so the probe is quick on a collection of any size. */
  #findCommand(condition: Document = {}, more: Document = {}): Document {
    const filter = { _id: { $in: [] }, ...condition };
    return { find: this.collection.collectionName, filter, limit: 1, singleBatch: true, ...more };
  }

  #ask(command: Document): Promise<number> {
    return this.#answer(
      this.collection.db.command(command, { readPreference: 'primaryPreferred' }),
    );
  }

  #evaluate(expression: unknown): Promise<number> {
    return this.#ask(this.#findCommand({ $expr: expression }));
  }

  /**
   * Reads in a transaction that never began. A server with transactions says exactly that, and one
   * that only ignores their fields answers the read. No transaction starts, so nothing is locked.
   */
  async #hasTransactions(): Promise<boolean> {
    const { db } = this.collection;
    const command = this.#findCommand({}, { autocommit: false, txnNumber: Long.fromNumber(1) });
    // The server's own collections take part in no transaction.
    if (/^(admin|config|local)\.|^[^.]+\.system\./.test(this.collection.namespace))
      this.isConclusive = false;
    const code = await db.client
      .withSession((session) =>
        this.#answer(db.command(command, { session, readPreference: 'primaryPreferred' })),
      )
      .catch((error: unknown) => {
        if (
          !hasServerCode(
            error,
            SERVER_CODES.NotWritablePrimary,
            SERVER_CODES.NotPrimaryNoSecondaryOk,
          )
        )
          throw error;
        this.isConclusive = false;
      });
    return code === SERVER_CODES.NoSuchTransaction;
  }

  async run(): Promise<Capabilities> {
    const { db, collectionName } = this.collection;
    try {
      await db.command(this.#findCommand(), { readPreference: 'primaryPreferred' });
    } catch (error) {
      if (!isMissingRight(error)) throw error;
      this.isConclusive = false;
      return NONE;
    }
    const transactions = await this.#hasTransactions();
    const collectionUuid =
      (await this.#ask(this.#findCommand({}, { collectionUUID: new UUID() }))) ===
      SERVER_CODES.CollectionUUIDMismatch;
    // A server that accepts this does not read an expression until a document meets it.
    if ((await this.#evaluate({ $noSuchOperator: 1 })) === 0) {
      return { ...NONE, transactions, collectionUuid };
    }
    // A recent server accepts them all at once, which spares a distant one four round trips.
    const acceptsAll = (await this.#evaluate(Object.values(EXPRESSIONS))) === 0;
    const accepts = async (name: keyof typeof EXPRESSIONS): Promise<boolean> =>
      acceptsAll || (await this.#evaluate(EXPRESSIONS[name])) === 0;
    const pipeline = [{ $limit: 1 }, { $project: { _id: 1 } }, { $replaceWith: { $literal: {} } }];
    const expressions = await accepts('expressions');
    return {
      transactions,
      collectionUuid,
      expressions,
      documentSize: expressions && (await accepts('documentSize')),
      fingerprints: expressions && (await accepts('fingerprints')),
      dollarNames: expressions && (await accepts('dollarNames')),
      deepCommands: expressions && (await accepts('deepCommands')),
      failingExpressions:
        (await this.#evaluate({ $toInt: 'x' })) === SERVER_CODES.ConversionFailure,
      // No read can probe a pipeline update, but this stage came in the same release.
      pipelineUpdates: (await this.#ask({ aggregate: collectionName, pipeline, cursor: {} })) === 0,
    };
  }
}

const known = new WeakMap<MongoClient, Promise<Capabilities>>();

/** Probes once for each connection, on the first collection that the user may read. */
export function readCapabilities(collection: Collection): Promise<Capabilities> {
  const { client } = collection.db;
  const earlier = known.get(client);
  if (earlier) return earlier;
  const probe = new Probe(collection);
  const probing = probe.run().then(
    (capabilities) => {
      if (!probe.isConclusive) known.delete(client);
      return capabilities;
    },
    (error: unknown) => {
      known.delete(client);
      throw error;
    },
  );
  known.set(client, probing);
  return probing;
}

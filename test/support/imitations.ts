/** Relays that make a real mongod differ as the manuals of other servers say that those do. */
import { BSON, type Document } from 'mongodb';
import { isHandshake, type RelayedCommand, type RelayHooks, refusal } from './wire-relay';

const isNested = (value: unknown): value is Document =>
  Array.isArray(value) ||
  (value !== null && Object.getPrototypeOf(value ?? 0) === Object.prototype);

const depth = (value: unknown): number =>
  isNested(value) ? 1 + Math.max(0, ...Object.values(value).map(depth)) : 0;

function findName(value: unknown, names: RegExp): string | undefined {
  if (!isNested(value)) return undefined;
  for (const [name, inner] of Object.entries(value)) {
    const found = names.test(name) ? name : findName(inner, names);
    if (found) return found;
  }
  return undefined;
}

const statementsIn = ({ body }: RelayedCommand): Document[] => body.updates ?? body.deletes ?? [];

const ATLAS_ERROR = 8000;

/** The free tier's limits. Whether the one on nesting covers commands is not documented, so here it does. */
export const ATLAS_SHARED_TIER: RelayHooks = {
  onCommand({ name, body }) {
    const banned = /^kill(All)?Sessions/.test(name)
      ? name
      : findName(body, /^\$(where|function|accumulator|currentOp)$/);
    if (banned) return refusal(ATLAS_ERROR, `${banned} is not allowed in this atlas tier`);
    return depth(body) > 50
      ? refusal(ATLAS_ERROR, 'Document exceeds maximum nesting depth of 50')
      : undefined;
  },
  onReply({ name, body }, read) {
    if (name === 'find' || name === 'getMore') return undefined;
    const { code } = read();
    const errmsg = `user is not allowed to do action [${name}] on [${body.$db}.]`;
    return Number(code) === 13 ? { ok: 0, code: ATLAS_ERROR, errmsg } : undefined;
  },
};

const NOT_SUPPORTED = 303;

/** It has transactions, but no retryable writes, pipeline updates, collations or `$merge`, and few expressions. */
export const DOCUMENT_DB: RelayHooks = {
  onCommand(command) {
    const { body } = command;
    if (body.txnNumber && body.autocommit === undefined)
      return refusal(301, 'Retryable writes are not supported');
    const missing =
      findName(
        body,
        /^(\$(bsonSize|toHashedIndexKey|isNumber|replaceWith|facet|merge|collStats|sampleRate|where|function)|collectionUUID|collation)$/,
      ) ??
      (statementsIn(command).some(({ u }) => Array.isArray(u)) ? 'pipeline updates' : undefined) ??
      (statementsIn(command).some(({ hint }) => hint) ? 'hint' : undefined) ??
      (JSON.stringify(body.filter ?? statementsIn(command).map(({ q }) => q)).includes('$$ROOT')
        ? '$$ROOT'
        : undefined);
    return missing ? refusal(NOT_SUPPORTED, `Feature not supported: ${missing}`) : undefined;
  },
};

/** It has a replica set's name, and runs each command of a transaction as if there were none. */
export const IGNORES_TRANSACTIONS: RelayHooks = {
  onCommand({ name, body }) {
    if (/^(commit|abort)Transaction$/.test(name)) return { reply: { ok: 1 } };
    if (body.autocommit === undefined) return undefined;
    const { autocommit, startTransaction, txnNumber, readConcern, ...rest } = body;
    return { rewrite: rest };
  },
};

/** How often a filter gives a value for `path` outside `$or`. */
const equalities = (filter: Document, path: string): number =>
  Number(path in filter && !(isNested(filter[path]) && '$in' in filter[path])) +
  (filter.$and ?? []).reduce((sum: number, clause: Document) => sum + equalities(clause, path), 0);

function routingRefusal(command: RelayedCommand, key: string) {
  for (const { q, u, multi, limit, upsert } of statementsIn(command)) {
    const isSingle = command.name === 'update' ? !multi : Number(limit) === 1;
    if (isSingle && equalities(q, '_id') !== 1 && equalities(q, key) !== 1) {
      return refusal(
        61,
        'A single write on a sharded collection must give the _id or the shard key once',
      );
    }
    if (upsert && equalities(q, key) !== 1) return refusal(61, 'An upsert must give the shard key');
    const setsKey =
      u?.$set?.[key] !== undefined &&
      BSON.EJSON.stringify(u.$set[key]) !== BSON.EJSON.stringify(q[key] ?? null);
    if (setsKey && (!isSingle || !command.body.txnNumber || command.body.updates.length > 1)) {
      return refusal(20, 'A shard key changes only in a single retryable write or a transaction');
    }
  }
  return undefined;
}

/**
 * A router of MongoDB 7.0 or older, with every collection that `isSharded` sharded on `key`. Hints
 * are dropped in the database `local`, where a collection without an index can hold an `_id` twice.
 */
export function router(key: string, isSharded: (collection: string) => boolean): RelayHooks {
  return {
    onCommand(command) {
      const { name, body } = command;
      if (name === 'find' && body.$db === 'config' && body.find === 'collections') {
        const { _id } = body.filter;
        const firstBatch = isSharded(_id.slice(_id.indexOf('.') + 1))
          ? [{ _id, key: { [key]: 1 } }]
          : [];
        return {
          reply: { ok: 1, cursor: { id: BSON.Long.ZERO, ns: 'config.collections', firstBatch } },
        };
      }
      const refused = isSharded(String(body[name])) ? routingRefusal(command, key) : undefined;
      if (refused || body.$db !== 'local') return refused;
      for (const part of [body, ...statementsIn(command)]) delete part.hint;
      return { rewrite: body };
    },
    onReply(command, read) {
      if (!isHandshake(command)) return undefined;
      const { setName, setVersion, hosts, me, primary, secondary, electionId, ...rest } = read();
      return { ...rest, msg: 'isdbgrid' };
    },
  };
}

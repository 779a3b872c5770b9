/** The user's command, narrowed to documents that Docent has read. */
import type { ClientSession, Document } from 'mongodb';
import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonDocument,
  decodeStored,
  decodeStoredRaw,
  formatPath,
} from '../../../core/bson';
import { findRepeatedName } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { conjuncts } from '../../../core/query/conjuncts';
import { printValue } from '../../../core/syntax';
import { isPipeline, isRandom, needsOwnIndex, type WriteCommand } from '../../../core/writes';
import { toDriver, toDriverDocument } from '../../connections/driver-values';
import { addressFor, identify, type RawDocuments, rawId, readByIds } from '../engine/identity';
import { EncodedValue, type RawPart, type RawParts, serialize } from '../engine/raw-bson';
import { type StatementsReply, sendStatements } from '../engine/send';
import { surveyDocument } from '../engine/survey';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';

/** A command holds 16 MB, and each statement repeats the filter and the update. */
const COMMAND_BYTES = 8 * 1024 * 1024;

/**
 * The scan has already applied the random conditions. Applying them again would drop some of its
 * matches.
 */
const stableConditions = ({ filter }: WriteCommand): BsonField[] =>
  conjuncts(filter).filter(({ name, value }) => !isRandom(value, name));

const asClauses = (conditions: readonly BsonField[]): BsonDocument[] =>
  conditions.map(({ name, value }) => bsonDocument([[name, value]]));

/** A router cannot route a filter that gives the `_id` or the shard key twice. */
export const clausesBesideAddress = (
  { shardKey }: WriteTarget,
  command: WriteCommand,
): EncodedValue[] =>
  asClauses(
    stableConditions(command).filter(({ name }) => name !== '_id' && !shardKey.includes(name)),
  ).map(EncodedValue.value);

const encoded = (value: BsonValue | undefined): EncodedValue | undefined =>
  value && EncodedValue.value(value);

/** What the statement of an update or a delete holds besides its filter. */
export function commandParts(command: WriteCommand, writesMany: boolean): RawParts {
  const collation = encoded(command.collation);
  if (command.method === 'deleteMany') return { collation, limit: writesMany ? 0 : 1 };
  const { update, arrayFilters } = command;
  return {
    u: EncodedValue.value(update),
    multi: writesMany,
    collation,
    arrayFilters: arrayFilters.length > 0 ? EncodedValue.value(bsonArray(arrayFilters)) : undefined,
  };
}

/** The command's own write concern, in the form that the driver sends. */
export function ownWriteConcern({
  writeConcern,
}: Pick<WriteCommand, 'writeConcern'>): Document | undefined {
  const entries = writeConcern?.fields.map(({ name, value }) => [
    name,
    'value' in value && typeof value.value !== 'bigint' ? value.value : Number(toDriver(value)),
  ]);
  return entries?.length ? Object.fromEntries(entries) : undefined;
}

/** mongod 6.0 aborts, taking the whole server down, when a pipeline update meets a repeated name. */
export function refuseRepeatedNames(documents: RawDocuments): void {
  const document = documents.find((bytes) => surveyDocument(bytes).hasRepeatedName);
  if (!document) return;
  const id = printValue(decodeStoredRaw(rawId(document)), 'shell', { indent: 0 });
  const name = formatPath(findRepeatedName(decodeStored(document)) ?? []);
  throw new DocentError(
    'repeated-name',
    `The document with _id ${id} repeats the name ${name}, and a pipeline update on it can crash MongoDB.`,
    'Leave it out of the filter, or use update operators.',
  );
}

export function refuseUnsafePipeline(command: WriteCommand, documents: RawDocuments): void {
  if (isPipeline(command)) refuseRepeatedNames(documents);
}

export interface MatchedDocuments {
  /** In the order that was asked for. */
  readonly documents: RawDocuments;
  /** A statement by `_id` would also meet others: on another shard, or equal under the collation. */
  readonly hasLookAlikes: boolean;
}

export interface RunsReply extends Pick<StatementsReply, 'affected' | 'modified'> {
  /** The first statement that the server rejected. Nothing after it was tried. */
  readonly rejection?: { readonly run: number; readonly error: unknown };
}

export class NarrowedCommand {
  /** The size of the filter and the update, which each statement repeats. */
  readonly bytes: number;
  readonly #conditions: readonly BsonField[];
  readonly #clauses: { readonly all: EncodedValue[]; readonly besideAddress: EncodedValue[] };
  readonly #parts: { readonly one: RawParts; readonly many: RawParts };
  readonly #hint: { _id: 1 } | undefined;

  constructor(
    private readonly target: WriteTarget,
    readonly command: WriteCommand,
  ) {
    // The user's filter stays in, since `$` takes its position from it and a match may have ended.
    this.#conditions = stableConditions(command);
    this.#clauses = {
      all: asClauses(this.#conditions).map(EncodedValue.value),
      besideAddress: clausesBesideAddress(target, command),
    };
    this.#parts = { one: commandParts(command, false), many: commandParts(command, true) };
    this.#hint = target.takesHints && !needsOwnIndex(command.filter) ? { _id: 1 } : undefined;
    this.bytes = this.#statement([]).length;
  }

  /** Those of `wanted` that still match, as they are now. */
  async read(wanted: RawDocuments, session: ClientSession): Promise<MatchedDocuments> {
    if (wanted.length === 0) return { documents: [], hasLookAlikes: false };
    const { collection, shardKey } = this.target;
    const { collation } = this.command;
    const clauses = asClauses(this.#conditions).map(toDriverDocument);
    const options = { hint: this.#hint, collation: collation && toDriverDocument(collation) };
    const found = await readByIds(collection, wanted, { clauses, options, session });
    const current = new Map(found.map((document) => [identify(document, shardKey), document]));
    const documents = wanted.flatMap((key) => current.get(identify(key, shardKey)) ?? []);
    return { documents, hasLookAlikes: found.length > documents.length };
  }

  /** A collation can make two ids equal. This tells them apart. */
  #exactId(document: Uint8Array): RawParts[] {
    const id = rawId(document);
    if (!this.command.collation) return [];
    const literal = { $literal: new EncodedValue(id) };
    if (id.type === 'string') {
      const startsWith = (text: RawPart, start: RawPart): RawParts => ({
        $eq: [{ $indexOfBytes: [text, start] }, 0],
      });
      const text = { $cond: [{ $eq: [{ $type: '$_id' }, 'string'] }, '$_id', null] };
      return [{ $expr: { $and: [startsWith(text, literal), startsWith(literal, text)] } }];
    }
    if (id.type !== 'document' || !this.target.capabilities.fingerprints) return [];
    return [{ $expr: { $eq: ['$_id', literal].map((value) => ({ $toHashedIndexKey: value })) } }];
  }

  #statement(run: RawDocuments): Uint8Array {
    const [only] = run;
    if (!only || run.length > 1) {
      const ids = { _id: { $in: run.map((document) => new EncodedValue(rawId(document))) } };
      const q = { $and: [...this.#clauses.all, ids] };
      return serialize({ q, hint: this.#hint, ...this.#parts.many });
    }
    const q = addressFor(only, this.target.shardKey);
    const clauses = [...this.#clauses.besideAddress, ...this.#exactId(only)];
    if (clauses.length > 0) q.set('$and', clauses);
    return serialize({ q, hint: clauses.length > 0 ? this.#hint : undefined, ...this.#parts.one });
  }

  /** One statement for each run, in order. Within a run the server goes by `_id`. It never upserts. */
  async send(
    write: Write,
    runs: readonly RawDocuments[],
    session: ClientSession,
  ): Promise<RunsReply> {
    const verb = this.command.method === 'deleteMany' ? 'delete' : 'update';
    const perCommand = Math.min(
      Math.ceil(COMMAND_BYTES / this.bytes),
      this.target.mostUpdatesPerCommand,
    );
    const total = { affected: 0, modified: 0 };
    for (let first = 0; first < runs.length; first += perCommand) {
      const statements = runs.slice(first, first + perCommand).map((run) => this.#statement(run));
      const options = { session, ordered: true };
      const reply = await sendStatements(write, this.target, verb, statements, options);
      total.affected += reply.affected;
      total.modified += reply.modified;
      for (const [index, error] of reply.rejections) {
        return { ...total, rejection: { run: first + index, error } };
      }
    }
    return total;
  }
}

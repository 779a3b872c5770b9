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
import {
  dependsOnCollation,
  isPipeline,
  isRandom,
  needsOwnIndex,
  type WriteCommand,
} from '../../../core/writes';
import { toDriver, toDriverDocument } from '../../connections/driver-values';
import { amongIds } from '../engine/id-order';
import {
  addressFor,
  encodedId,
  type IdBounds,
  type RawDocuments,
  rawId,
  readByIds,
  StoredDocuments,
  sameBytes,
} from '../engine/identity';
import { EncodedValue, type RawPart, type RawParts, serialize } from '../engine/raw-bson';
import { type StatementsReply, sendStatements } from '../engine/send';
import { surveyDocument } from '../engine/survey';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { idAsText, idPattern } from './id-patterns';

/** A command holds 16 MB, and each statement repeats the filter and the update. */
const COMMAND_BYTES = 8 * 1024 * 1024;

/**
 * The scan has already applied the random conditions. Applying them again would drop some of its
 * matches.
 */
export const stableConditions = ({ filter }: WriteCommand): BsonField[] =>
  conjuncts(filter).filter(({ name, value }) => !isRandom(value, name));

const asClauses = (conditions: readonly BsonField[]): BsonDocument[] =>
  conditions.map(({ name, value }) => bsonDocument([[name, value]]));

/** A router cannot route a filter that gives the `_id` or the shard key twice. */
export const clausesBesideAddress = (
  { shardKey }: WriteTarget,
  conditions: readonly BsonField[],
): EncodedValue[] =>
  asClauses(conditions.filter(({ name }) => name !== '_id' && !shardKey.includes(name))).map(
    EncodedValue.value,
  );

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
  /** The command's own, unless it can make no difference. It would make looking up an `_id` slow. */
  readonly collation: BsonDocument | undefined;
  /** Statements name an `_id` that is text by a pattern. */
  readonly usesPatterns: boolean;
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
      besideAddress: clausesBesideAddress(target, this.#conditions),
    };
    this.collation = dependsOnCollation(command) ? command.collation : undefined;
    this.usesPatterns =
      this.collation !== undefined &&
      !target.hasCollation &&
      !target.mayBeSharded &&
      !target.isClustered;
    const sent = { ...command, collation: this.collation };
    this.#parts = { one: commandParts(sent, false), many: commandParts(sent, true) };
    this.#hint = target.takesHints && !needsOwnIndex(command.filter) ? { _id: 1 } : undefined;
    this.bytes = this.#statement([]).length;
  }

  /** Whether a statement for one of these could also meet a document whose `_id` is equal by the collation. */
  mayMeetLookAlikes(documents: RawDocuments): boolean {
    const isCollated = (document: Uint8Array): boolean =>
      /^(string|symbol|document)$/.test(rawId(document).type) &&
      !(this.usesPatterns && idAsText(document) !== undefined);
    return this.collation !== undefined && documents.some(isCollated);
  }

  /**
   * An `_id` that no pattern can name also meets its look-alikes. Patterns would split the documents
   * over several statements, and each of those would then write them.
   */
  namesByPatterns(documents: RawDocuments): boolean {
    return this.usesPatterns && !this.mayMeetLookAlikes(documents);
  }

  /** Those of `wanted` that still match, as they are now. */
  async read(wanted: RawDocuments, session: ClientSession): Promise<MatchedDocuments> {
    if (wanted.length === 0) return { documents: [], hasLookAlikes: false };
    if (!this.namesByPatterns(wanted)) {
      const found = await this.#readMatching(wanted, session);
      const documents = wanted.map((key) => found.get(key)).filter((one) => one !== undefined);
      return { documents, hasLookAlikes: found.all.length > documents.length };
    }
    // A document that is as the scan found it still matches, so only the others need the slow read.
    const stored = await StoredDocuments.read(this.target, wanted, { session });
    const changed = new Set(wanted.filter((old) => !sameBytes(stored.get(old), old)));
    const found = changed.size > 0 ? await this.#readMatching([...changed], session) : undefined;
    const documents = wanted.flatMap((old) => (changed.has(old) ? (found?.get(old) ?? []) : old));
    return { documents, hasLookAlikes: false };
  }

  async #readMatching(wanted: RawDocuments, session: ClientSession): Promise<StoredDocuments> {
    const { collation } = this;
    const { collection, shardKey } = this.target;
    const clauses = asClauses(this.#conditions).map(toDriverDocument);
    const options = { hint: this.#hint, collation: collation && toDriverDocument(collation) };
    const query = { clauses, options, session, bounds: this.#findIdBounds(wanted) };
    return new StoredDocuments(await readByIds(collection, wanted, query), shardKey);
  }

  #findIdBounds(documents: RawDocuments): IdBounds | undefined {
    const { target, collation } = this;
    return target.findIdBounds(documents, target.hasCollation || collation !== undefined);
  }

  /** A collation can make two ids equal. This tells them apart. */
  #exactId(document: Uint8Array): RawParts[] {
    const id = rawId(document);
    if (!this.collation) return [];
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
    const usesPatterns = this.namesByPatterns(run);
    const patterns = usesPatterns ? run.map(idPattern) : [];
    if (!only || run.length > 1) {
      const _id = usesPatterns
        ? { $in: run.map((document, at) => patterns[at] ?? encodedId(document)) }
        : amongIds(run, this.#findIdBounds(run));
      const q = { $and: [...this.#clauses.all, { _id }] };
      return serialize({ q, hint: this.#hint, ...this.#parts.many });
    }
    const q = addressFor(only, this.target.shardKey);
    const [pattern] = patterns;
    if (pattern) q.set('_id', pattern);
    const clauses = [...this.#clauses.besideAddress, ...(pattern ? [] : this.#exactId(only))];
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

/** Writes explicit changes without a transaction. Each statement carries a guard of its own. */

import { type ClientSession, type MongoClient, MongoServerError } from 'mongodb';
import { DocentError } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import { hasServerCode, isMissingRight } from '../../connections/errors';
import type { ChangeFate } from '../../storage/journal';
import { looksWritten, lookupDocument } from './changes';
import { isClearRefusal } from './failures';
import { findAscendingBounds } from './id-order';
import {
  identify,
  type RawDocuments,
  readIdsBetween,
  StoredDocuments,
  sameBytes,
} from './identity';
import { type StatementsReply, sendStatements, type WriteVerb } from './send';
import {
  type ExplicitChange,
  insertStatement,
  presenceCheck,
  type RawStatement,
  statementFor,
} from './statements';
import { mayBeNormalised } from './survey';
import type { WriteTarget } from './target';
import type { Write, WriteStep } from './write';

export type ChangeResult =
  | { readonly status: 'written' | 'unknown' | 'untried' }
  /** The stored document is not the change's `before`. `current` is absent when it is gone. */
  | { readonly status: 'stale'; readonly current?: Uint8Array }
  | { readonly status: 'rejected'; readonly error: unknown };

export interface ApplyOptions {
  /** Nothing after the first change that is rejected or stale is tried. */
  readonly ordered?: boolean;
  /** `if-allowed` goes on with validation where the user lacks the right. */
  bypassValidation?: boolean | 'if-allowed';
  /** The caller has just read each `before`, and found each insert's `_id` free. */
  readonly justRead?: boolean;
  /** Any order is as good as the given one, so that changes can share a statement. */
  readonly mayJoin?: boolean;
  /**
   * For changes that are prepared while earlier ones are still with the server. They are sent once
   * it gives true, and stay untried if it gives false. A transaction does not wait for it.
   */
  readonly isDue?: Promise<boolean>;
  /** The earlier inserts. They can take an `_id` that was still free when it was looked up. */
  readonly sentBefore?: RawDocuments;
}

/** A change on its way through the engine. */
export interface PendingChange {
  readonly change: ExplicitChange;
  result: ChangeResult;
}

export interface PreparedChange extends RawStatement {
  readonly pending: PendingChange;
  /** An insert whose `_id` was stored before it was sent, or may have been. */
  readonly wasIdTaken: boolean | undefined;
  /** What the server stored, where that had to be read back. */
  storedAs?: Uint8Array;
}

export const WRITTEN: ChangeResult = { status: 'written' };
export const UNTRIED: ChangeResult = { status: 'untried' };
const UNKNOWN: ChangeResult = { status: 'unknown' };

export const MOST_EXACT_GUARDS = 100;
const FEWEST_IN_RANGE = 500;

/** Consecutive items with the same verb, which one command can carry. */
export function* runsByVerb<Item extends RawStatement>(items: readonly Item[]): Generator<Item[]> {
  let run: Item[] = [];
  for (const item of items) {
    if (run[0] && run[0].verb !== item.verb) {
      yield run;
      run = [];
    }
    run.push(item);
  }
  if (run.length > 0) yield run;
}

export class GuardedBatch implements WriteStep {
  protected readonly prepared: PreparedChange[] = [];
  /** The statements of the command that was sent last. */
  #inFlight: readonly PreparedChange[] = [];

  constructor(
    protected readonly write: Write,
    protected readonly target: WriteTarget,
    private readonly options: ApplyOptions,
    readonly session: ClientSession,
  ) {}

  get client(): MongoClient {
    return this.target.collection.db.client;
  }

  get isDue(): WriteStep['isDue'] {
    return this.options.isDue;
  }

  get intents(): WriteStep['intents'] {
    const changes = this.prepared.map(({ pending }) => pending.change);
    return changes.length > 0 ? [{ collection: this.target.recorded, changes }] : [];
  }

  fates(): ChangeFate[] {
    return this.prepared.map(({ pending: { result }, storedAs }) => ({
      after: storedAs,
      fate:
        result.status === 'written' || result.status === 'unknown' ? result.status : 'unwritten',
    }));
  }

  /** A dump's ids mostly ascend, and their range is looked up much sooner than each of them. */
  async #readIdRange(documents: RawDocuments): Promise<StoredDocuments | undefined> {
    const { collection, hasCollation, mayBeSharded, takesHints } = this.target;
    if (documents.length < FEWEST_IN_RANGE || mayBeSharded || !takesHints) return undefined;
    const bounds = findAscendingBounds(documents, hasCollation);
    const found =
      bounds && (await readIdsBetween(collection, bounds, documents.length, this.session));
    return found && new StoredDocuments(found, []);
  }

  /** Undefined where the user may only insert, or the collection has no index on `_id`. */
  async #readStored(batch: readonly PendingChange[]): Promise<StoredDocuments | undefined> {
    const changes = batch.map(({ change }) => change);
    const onlyKeys = changes.every(({ kind }) => kind === 'insert');
    if (onlyKeys && this.target.description.kind === 'timeseries') return undefined;
    const documents = changes
      .filter((change) => change.kind !== 'insert' || !change.generatedId)
      .map(lookupDocument);
    try {
      const inRange = onlyKeys ? await this.#readIdRange(documents) : undefined;
      const { target, session } = this;
      return inRange ?? (await StoredDocuments.read(target, documents, { session, onlyKeys }));
    } catch (error) {
      if (onlyKeys && isMissingRight(error)) return undefined;
      throw error;
    }
  }

  /** Settles the changes that are stale or cannot be written, and makes statements for the rest. */
  async prepare(batch: readonly PendingChange[]): Promise<void> {
    const { target, session, options } = this;
    const stored = options.justRead ? undefined : await this.#readStored(batch);
    const guard = batch.length > MOST_EXACT_GUARDS ? 'quick' : 'exact';
    for (const pending of batch) {
      const { change } = pending;
      const current = stored?.get(lookupDocument(change));
      try {
        const isStale = stored && change.before && !sameBytes(current, change.before);
        const statement =
          !isStale &&
          (change.kind === 'insert'
            ? insertStatement(target, change.after)
            : await statementFor(target, change, { guard, session }));
        const isFree = options.justRead || (change.kind === 'insert' && change.generatedId);
        const wasIdTaken = isFree ? false : stored && current !== undefined;
        if (statement)
          this.prepared.push({
            verb: statement.verb,
            bytes: statement.bytes,
            pending,
            wasIdTaken,
            storedAs: undefined,
          });
        else pending.result = { status: 'stale', current: isStale ? current : change.before };
      } catch (error) {
        if (!(error instanceof DocentError)) throw error;
        pending.result = { status: 'rejected', error };
      }
      if (options.ordered && pending.result !== UNTRIED) return;
    }
  }

  #mostPerCommand(verb: WriteVerb | undefined): number {
    const { target, options } = this;
    if (verb === 'update') return target.mostUpdatesPerCommand;
    // With no other way to learn which documents a delete has met, each goes by itself.
    const goesAlone =
      verb === 'delete' && (!target.capabilities.failingExpressions || options.ordered);
    return goesAlone ? 1 : Number.POSITIVE_INFINITY;
  }

  async send(): Promise<void> {
    for (const run of runsByVerb(this.prepared)) {
      const size = Math.min(run.length, this.#mostPerCommand(run[0]?.verb));
      for (let at = 0; at < run.length; at += size) {
        if (at > 0) this.write.signal.throwIfAborted();
        const group = run.slice(at, at + size);
        await this.#sendGroup(group);
        await this.#readNormalised(group);
        const isHalted = group.some(({ pending }) => pending.result !== WRITTEN);
        if (this.options.ordered && isHalted) return;
      }
    }
  }

  /** FerretDB stores -0.0 as 0.0, and an undo must look for the bytes that are really there. */
  async #readNormalised(group: readonly PreparedChange[]): Promise<void> {
    if (this.target.capabilities.pipelineUpdates || !this.write.isRecorded) return;
    const suspects = group.filter(
      ({ pending: { change, result } }) =>
        result === WRITTEN && change.after && mayBeNormalised(change.after),
    );
    const stored = await this.readBack(suspects);
    for (const item of suspects) item.storedAs = stored.follow(lookupDocument(item.pending.change));
  }

  async #sendGroup(group: readonly PreparedChange[]): Promise<void> {
    const { target, options } = this;
    const checksPresence = group[0]?.verb === 'delete' && group.length > 1;
    const statements = checksPresence
      ? group.flatMap(({ pending, bytes }) => [
          presenceCheck(target, lookupDocument(pending.change)),
          bytes,
        ])
      : group.map(({ bytes }) => bytes);
    const { affected, rejections } = await this.sendCommand(group, statements);
    let isHalted = false;
    for (const [index, { pending }] of group.entries()) {
      const error = rejections.get(checksPresence ? index * 2 + 1 : index);
      const wasGone =
        checksPresence && !hasServerCode(rejections.get(index * 2), SERVER_CODES.ConversionFailure);
      if (isHalted) pending.result = UNTRIED;
      else if (error) pending.result = { status: 'rejected', error };
      else if (wasGone) pending.result = { status: 'stale' };
      isHalted ||= options.ordered === true && error !== undefined;
    }
    const tried = group.filter(({ pending }) => pending.result === UNKNOWN);
    if (affected === tried.length) for (const { pending } of tried) pending.result = WRITTEN;
    else await this.#findWhichWereWritten(affected > tried.length ? group : tried, affected);
  }

  protected async sendCommand(
    group: readonly PreparedChange[],
    statements: readonly Uint8Array[],
  ): Promise<StatementsReply> {
    const { write, target, session, options } = this;
    this.#inFlight = group;
    for (const { pending } of group) pending.result = UNKNOWN;
    try {
      return await sendStatements(write, target, group[0]?.verb ?? 'insert', statements, {
        session,
        ordered: options.ordered === true,
        bypassValidation: Boolean(options.bypassValidation),
      });
    } catch (error) {
      // Some servers fail a command halfway, so other failures of several statements are read back.
      const isUnsent =
        isMissingRight(error) ||
        (error instanceof DocentError && error.code === 'other-collection') ||
        (isClearRefusal(error) && (group.length === 1 || !(error instanceof MongoServerError)));
      if (!isUnsent) throw error;
      for (const { pending } of group) pending.result = UNTRIED;
      if (options.bypassValidation !== 'if-allowed' || !isMissingRight(error)) throw error;
      options.bypassValidation = false;
      return this.sendCommand(group, statements);
    }
  }

  protected readBack(items: readonly PreparedChange[]): Promise<StoredDocuments> {
    const documents = items.map(({ pending }) => lookupDocument(pending.change));
    return StoredDocuments.read(this.target, documents);
  }

  /**
   * The reply counts the statements whose guard held but does not name them, so the documents are
   * read back.
   */
  async #findWhichWereWritten(items: readonly PreparedChange[], affected: number): Promise<void> {
    const stored = await this.readBack(items);
    const lookingWritten = new Set(
      items.filter(({ pending }) => looksWritten(pending.change, stored)),
    );
    for (const item of items) {
      const { pending } = item;
      const current = stored.follow(lookupDocument(pending.change));
      const isOurs = lookingWritten.has(item);
      const isUntouched = !isOurs && sameBytes(current, pending.change.before);
      // Where the count does not fit, others wrote the same as we did, or wrote just after us.
      const isInDoubt = isOurs ? lookingWritten.size > affected : lookingWritten.size < affected;
      if (affected > 0 && isInDoubt && !isUntouched) pending.result = UNKNOWN;
      else pending.result = isOurs && affected > 0 ? WRITTEN : { status: 'stale', current };
    }
  }

  async learn(): Promise<string> {
    const open = this.#inFlight.filter(({ pending }) => pending.result === UNKNOWN);
    const stored = await this.readBack(open);
    const earlier = new StoredDocuments(this.options.sentBefore ?? [], this.target.shardKey);
    for (const { pending, wasIdTaken } of open) {
      const { change } = pending;
      const current = stored.get(lookupDocument(change));
      const isUninserted = wasIdTaken || !current || sameBytes(current, earlier.get(current));
      if (change.kind === 'insert' && isUninserted) pending.result = UNTRIED;
      else if (change.kind === 'insert' && wasIdTaken === undefined) pending.result = UNKNOWN;
      else if (looksWritten(change, stored)) pending.result = WRITTEN;
      else if (change.before && (change.kind === 'delete' || sameBytes(current, change.before))) {
        pending.result = UNTRIED;
      }
    }
    return describeFinding(open.map(({ pending }) => pending));
  }

  doubt(): void {
    for (const { pending, wasIdTaken } of this.#inFlight) {
      if (pending.result === UNTRIED && !wasIdTaken) pending.result = UNKNOWN;
    }
  }
}

const NOT_DONE = {
  insert: 'this document was not inserted',
  update: 'nothing was saved',
  delete: 'the document was not deleted',
};

function describeFinding(checked: readonly PendingChange[]): string {
  const written = checked.filter(({ result }) => result === WRITTEN).length;
  const [only] = checked;
  if (checked.some(({ result }) => result === UNKNOWN)) {
    return 'others have written in the meantime, so it is not certain what happened';
  }
  if (written === checked.length) return 'it happened';
  if (only && checked.length === 1) return NOT_DONE[only.change.kind];
  return `${written} of the last ${checked.length} documents were written`;
}

/** Whether the change moves its document to another shard key, which takes a transaction. */
export const changesIdentity = (change: ExplicitChange, shardKey: readonly string[]): boolean =>
  shardKey.length > 0 &&
  change.kind === 'update' &&
  identify(change.before, shardKey) !== identify(change.after, shardKey);

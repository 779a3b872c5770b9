/**
 * A `$merge` that can be undone. Its results are written a batch at a time, so that the documents
 * which each batch meets can be recorded first.
 */

import type { ClientSession } from 'mongodb';
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  decodeStored,
  doc,
  getField,
  rawDocument,
  rawGet,
  setAt,
  splitPath,
} from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeCollection } from '../../reads/description';
import type { IntendedChange } from '../../storage/journal';
import { refuseRepeatedNames } from '../bulk/statement';
import { applyComputed } from '../engine/computed';
import {
  byIdentity,
  printKey,
  type RawDocuments,
  StoredDocuments,
  withIdFirst,
} from '../engine/identity';
import { EncodedValue, type RawPart, serialize } from '../engine/raw-bson';
import { sendStatements } from '../engine/send';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { findMatches, keyIn } from '../key-match';
import { sendPipeline, type WritingPipeline } from './stages';

const BATCH_BYTES = 4 * 1024 * 1024;

export interface MergeRules {
  /** The stage's own options, which go back to the server as they are. */
  readonly options: BsonDocument;
  readonly on: readonly string[];
  /** `pipeline` for an array of stages. */
  readonly whenMatched: string;
  readonly whenNotMatched: string;
  /** The pipeline's, or else the source's, which the unique index on the key must have too. */
  readonly collation: BsonDocument;
  /** The server compares keys under the written collection's own collation, whatever the pipeline's is. */
  readonly hasCollatedKeys: boolean;
  /** The pipeline's `let`, which a `whenMatched` pipeline may use. */
  readonly variables: BsonValue | undefined;
}

export async function readMergeRules(
  { source, last, options: pipelineOptions }: WritingPipeline,
  target: WriteTarget,
): Promise<MergeRules> {
  const options = asDocument(last.fields[0]?.value) ?? doc({});
  const on = getField(options, 'on');
  const whenMatched = getField(options, 'whenMatched');
  const fields = on
    ? [on, ...asItems(on)].flatMap((field) => asString(field) ?? [])
    : [...target.shardKey, '_id'];
  const collation = asDocument(getField(pipelineOptions, 'collation'));
  // An empty collation stands for the source's default.
  const deciding = collation?.fields.length
    ? collation
    : asDocument(getField((await describeCollection(source)).options, 'collation'));
  return {
    options,
    on: [...new Set(fields)],
    whenMatched: whenMatched?.type === 'array' ? 'pipeline' : (asString(whenMatched) ?? 'merge'),
    whenNotMatched: asString(getField(options, 'whenNotMatched')) ?? 'insert',
    collation: deciding ?? doc({ locale: 'simple' }),
    hasCollatedKeys: target.hasCollation,
    variables: getField(pipelineOptions, 'let'),
  };
}

/** One result of the pipeline, with the stored document that has its key. */
export interface MergePair {
  readonly result: Uint8Array;
  readonly stored: Uint8Array | undefined;
}

/** The server gives a result without an `_id` a new one, which can match nothing. */
const keyedResult = (result: Uint8Array, { on }: MergeRules): Uint8Array =>
  on.includes('_id') ? withIdFirst(result).bytes : result;

/** No batch has a key twice, since the second result must see what the first has written. */
export function* mergeBatches(results: RawDocuments, rules: MergeRules): Generator<RawDocuments> {
  let batch: Uint8Array[] = [];
  let bytes = 0;
  const keys = new Set<string>();
  for (const result of results.map((one) => keyedResult(one, rules))) {
    const { text } = keyIn(result, rules.on);
    // Under a collation, only the server can tell which keys are the same.
    if (
      batch.length > 0 &&
      (rules.hasCollatedKeys || keys.has(text) || bytes + result.length > BATCH_BYTES)
    ) {
      yield batch;
      batch = [];
      bytes = 0;
      keys.clear();
    }
    batch.push(result);
    bytes += result.length;
    keys.add(text);
  }
  if (batch.length > 0) yield batch;
}

export async function pairWithStored(
  target: WriteTarget,
  batch: RawDocuments,
  rules: MergeRules,
): Promise<MergePair[]> {
  const keys = batch.map((result) => keyIn(result, rules.on));
  const matches = await findMatches(target.collection, keys, rules.on);
  return batch.map((result, at) => ({ result, stored: matches[at]?.[0] }));
}

export class Merger {
  inserted = 0;
  updated = 0;

  constructor(
    private readonly write: Write,
    private readonly target: WriteTarget,
    private readonly rules: MergeRules,
    private readonly onChange?: (change: DocumentChange) => void,
  ) {}

  /** The user's own stage, fed with these results in place of the pipeline's. */
  #sendStage(results: RawDocuments, options: BsonDocument, session: ClientSession): Promise<void> {
    const { collection } = this.target;
    const into = doc({ db: collection.dbName, coll: collection.collectionName });
    const literal: BsonValue = bsonArray(results.map(decodeStored));
    const stages = [
      doc({ $limit: 1 }),
      doc({ $project: doc({ result: doc({ $literal: literal }) }) }),
      doc({ $unwind: '$result' }),
      doc({ $replaceWith: '$result' }),
      doc({ $merge: setAt(options, ['into'], into) }),
    ];
    const { collation, variables } = this.rules;
    return sendPipeline(
      this.write,
      collection,
      stages,
      session,
      doc({ collation, let: variables }),
    );
  }

  /** With no results the server still checks the options, and that a unique index covers the key. */
  checkRules(): Promise<void> {
    const { write, target, rules } = this;
    return write.inSession(target.collection.db, (session) =>
      this.#sendStage([], rules.options, session),
    );
  }

  async #apply(
    changes: readonly IntendedChange[],
    send: (session: ClientSession) => Promise<number | undefined>,
  ): Promise<void> {
    const { write, target } = this;
    const { fates, error } = await write.inSession(target.collection.db, (session) =>
      applyComputed(write, target, {
        changes,
        session,
        send: async () => ({ mostChanged: await send(session) }),
      }),
    );
    for (const [at, { fate, after }] of fates.entries()) {
      const before = changes[at]?.before;
      if (fate !== 'written') continue;
      this[before ? 'updated' : 'inserted']++;
      this.onChange?.({ before, after });
    }
    if (error) throw error;
  }

  async #updateMatched(pairs: readonly MergePair[]): Promise<void> {
    const { rules, target } = this;
    const stored = [
      ...byIdentity(
        pairs.flatMap((pair) => pair.stored ?? []),
        target.shardKey,
      ).values(),
    ];
    if (stored[0] === undefined || rules.whenMatched === 'keepExisting') return;
    if (rules.whenMatched === 'fail') {
      throw new DocentError(
        'duplicate-key',
        `The stored document ${printKey(stored[0])} has the key of a result, and whenMatched is "fail".`,
      );
    }
    if (rules.whenMatched === 'pipeline') refuseRepeatedNames(stored);
    // A document that has gone since it was read must not be inserted unrecorded.
    const options = setAt(rules.options, ['whenNotMatched'], { type: 'string', value: 'discard' });
    await this.#apply(
      stored.map((before) => ({ kind: 'update', before })),
      async (session) =>
        void (await this.#sendStage(
          pairs.map(({ result }) => result),
          options,
          session,
        )),
    );
  }

  /**
   * With `merge` and `keepExisting`, the stage inserts by an upsert with `$set`. This does the
   * same, to get the same order of fields.
   */
  #insertStatement(document: Uint8Array): Uint8Array {
    const key = this.rules.on.map((path): [string, RawPart] => {
      const value = rawGet(rawDocument(document), splitPath(path));
      return [path, { $eq: value && new EncodedValue(value) }];
    });
    const q = { $and: [new Map(key), { _id: { $exists: false } }] };
    return serialize({ q, u: { $set: EncodedValue.document(document) }, upsert: true });
  }

  /** These statements can only insert, so a document that someone else adds is never taken for ours. */
  async #insertUnmatched(results: RawDocuments): Promise<void> {
    const { write, target, rules } = this;
    if (results.length === 0 || rules.whenNotMatched === 'discard') return;
    if (rules.whenNotMatched === 'fail') {
      throw new DocentError(
        'no-key',
        'No stored document has the key of a result, and whenNotMatched is "fail".',
      );
    }
    await target.createIfMissing(write);
    const documents = results.map((result) => withIdFirst(result).bytes);
    const [taken] = (await StoredDocuments.read(target, documents, { onlyKeys: true })).all;
    if (taken) {
      throw new DocentError(
        'duplicate-key',
        `A result has a new key, but the _id of the stored document ${printKey(taken)}.`,
      );
    }
    const upserts = rules.whenMatched === 'merge' || rules.whenMatched === 'keepExisting';
    const statements = upserts
      ? documents.map((document) => this.#insertStatement(document))
      : documents;
    let rejection: unknown;
    await this.#apply(
      documents.map((after) => ({ kind: 'insert', after })),
      async (session) => {
        const reply = await sendStatements(
          write,
          target,
          upserts ? 'update' : 'insert',
          statements,
          { session, ordered: true },
        );
        [rejection] = reply.rejections.values();
        return reply.affected;
      },
    );
    if (rejection) throw rejection;
  }

  async merge(results: RawDocuments): Promise<void> {
    for (const batch of mergeBatches(results, this.rules)) {
      const pairs = await pairWithStored(this.target, batch, this.rules);
      await this.#updateMatched(pairs.filter(({ stored }) => stored));
      await this.#insertUnmatched(pairs.flatMap(({ result, stored }) => (stored ? [] : [result])));
    }
  }
}

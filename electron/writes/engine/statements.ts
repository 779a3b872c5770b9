/** Turns an explicit change into the statement that makes exactly that change. */
import type { ClientSession } from 'mongodb';
import { MAX_DOCUMENT_BYTES } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { findFieldChanges } from './field-changes';
import { buildGuard, type GuardedPart, topLevelFields, wholeDocument } from './guard';
import { addressFor, encodedId } from './identity';
import { EncodedValue, type RawPart, type RawParts, serialize } from './raw-bson';
import type { WriteVerb } from './send';
import { hasEmptyTimestamp, surveyDocument } from './survey';
import type { WriteTarget } from './target';

/** An update to send, with the part of the stored document that it relies on. */
export interface GuardedUpdate {
  readonly update: RawPart;
  /** About what `update` takes. */
  readonly bytes: number;
  readonly guarded: GuardedPart;
}

/** All that a caller hands to the engine. */
export type ExplicitChange =
  | {
      readonly kind: 'insert';
      readonly before?: undefined;
      /** With its `_id` first: see `withIdFirst`. */
      readonly after: Uint8Array;
      readonly generatedId?: boolean;
    }
  | {
      readonly kind: 'update';
      readonly before: Uint8Array;
      readonly after: Uint8Array;
      /** Where the user was shown the update. Otherwise the engine works one out. */
      readonly edit?: GuardedUpdate;
    }
  | { readonly kind: 'delete'; readonly before: Uint8Array; readonly after?: undefined };

export interface RawStatement {
  readonly verb: WriteVerb;
  readonly bytes: Uint8Array;
}

/** A statement may be a little larger than a document. */
const STATEMENT_BYTES = MAX_DOCUMENT_BYTES + 15 * 1024;

/** An operator with no fields is left out. */
export const operands = (fields: readonly (readonly [string, RawPart])[]): RawParts | undefined =>
  fields.length > 0 ? new Map(fields) : undefined;

/** Sets and guards the changed top-level fields alone. */
function editInPlace(before: Uint8Array, after: Uint8Array): GuardedUpdate | undefined {
  const changes = findFieldChanges(before, after);
  if (!changes) return undefined;
  const { changed, removed, touched } = changes;
  return {
    update: {
      $set: operands(changed.map(({ to }) => [to.name, new EncodedValue(to)])),
      $unset: operands(removed.map((name) => [name, ''])),
    },
    bytes: changed.reduce((size, { to }) => size + to.end - to.start, 0) + touched.join().length,
    guarded: topLevelFields(before, touched),
  };
}

/** Unlike an insert or a replacement, it takes `$` names and does not stamp an empty timestamp. */
const replacingPipeline = (document: Uint8Array): RawPart => [
  { $replaceWith: { $literal: EncodedValue.document(document) } },
];

/** mongod 6.0 aborts, taking the whole server down, when a pipeline update meets a repeated name. */
export const takesPipeline = (target: WriteTarget, ...documents: Uint8Array[]): boolean =>
  target.capabilities.pipelineUpdates &&
  !documents.some((document) => surveyDocument(document).hasRepeatedName);

const stampedError = (): DocentError =>
  new DocentError(
    'unwritable',
    'This document has a top-level Timestamp(0, 0), which the server would replace with the time.',
  );

/** A server without pipeline updates gets the timestamp as it is, which is better than no document. */
const isRefusedAsStamped = (target: WriteTarget, ...documents: Uint8Array[]): boolean =>
  target.capabilities.pipelineUpdates && !takesPipeline(target, ...documents);

/** Why a stored document could not be inserted again, if there is a reason. */
export const reinsertObstacle = (target: WriteTarget, document: Uint8Array): string | undefined =>
  hasEmptyTimestamp(document) && isRefusedAsStamped(target, document)
    ? stampedError().message
    : undefined;

/** Why an update could not give a document this version back, if there is a reason. */
export function rewriteObstacle(target: WriteTarget, document: Uint8Array): string | undefined {
  const isRefused = !target.capabilities.dollarNames && surveyDocument(document).hasDollarName;
  return isRefused ? DOLLAR_NAME_LIMIT : reinsertObstacle(target, document);
}

export const DOLLAR_NAME_LIMIT =
  'This server refuses to update a value that has a field name starting with $, so a change to such a value cannot be undone.';

function replacement(target: WriteTarget, before: Uint8Array, after: Uint8Array): GuardedUpdate {
  const isStamped = hasEmptyTimestamp(after);
  const wantsPipeline = isStamped || surveyDocument(after).hasDollarName;
  const usesPipeline = wantsPipeline && takesPipeline(target, before, after);
  if (isStamped && isRefusedAsStamped(target, before, after)) throw stampedError();
  return {
    update: usesPipeline ? replacingPipeline(after) : EncodedValue.document(after),
    bytes: after.length,
    guarded: wholeDocument(before),
  };
}

export function insertStatement(target: WriteTarget, document: Uint8Array): RawStatement {
  if (document.length > MAX_DOCUMENT_BYTES) {
    const message = 'This document is larger than 16 MB, the most MongoDB stores.';
    throw new DocentError('too-large', message);
  }
  if (!hasEmptyTimestamp(document) || !target.capabilities.pipelineUpdates)
    return { verb: 'insert', bytes: document };
  if (!takesPipeline(target, document)) throw stampedError();
  // An upsert whose filter matches nothing can only insert, or fail on a duplicate key.
  const q = addressFor(document, target.shardKey);
  q.set('_id', { $eq: encodedId(document), $exists: false });
  return { verb: 'update', bytes: serialize({ q, u: replacingPipeline(document), upsert: true }) };
}

export interface StatementOptions {
  /** `none` inside a transaction, whose own read has shown the document unchanged. */
  readonly guard: 'exact' | 'quick' | 'none';
  readonly session: ClientSession;
}

/** Undefined when the stored document turned out to have changed. Throws when no statement can do it. */
export async function statementFor(
  target: WriteTarget,
  change: ExplicitChange,
  { guard, session }: StatementOptions,
): Promise<RawStatement | undefined> {
  if (change.kind === 'insert') return insertStatement(target, change.after);
  const filterFor = async (guarded: GuardedPart, taken: number): Promise<RawParts | undefined> =>
    guard === 'none'
      ? addressFor(guarded.document, target.shardKey)
      : buildGuard(target, guarded, {
          isQuick: guard === 'quick',
          room: STATEMENT_BYTES - taken,
          session,
        });
  if (change.kind === 'delete') {
    const q = await filterFor(wholeDocument(change.before), 0);
    return q && { verb: 'delete', bytes: serialize({ q, limit: 1 }) };
  }
  const { before, after } = change;
  const edit = change.edit ?? editInPlace(before, after) ?? replacement(target, before, after);
  const q = await filterFor(edit.guarded, edit.bytes);
  return q && { verb: 'update', bytes: serialize({ q, u: edit.update }) };
}

/**
 * A delete's reply counts documents, but does not say which. This statement goes just before a
 * delete: it never matches, and it fails with an error if and only if the document is there.
 */
export function presenceCheck(target: WriteTarget, document: Uint8Array): Uint8Array {
  const fails = { $eq: [{ $toInt: { $type: '$_id' } }, 'never'] };
  return serialize({ q: addressFor(document, target.shardKey).set('$expr', fails), limit: 1 });
}

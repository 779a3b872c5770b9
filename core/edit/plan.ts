import { joinPath } from '../bson/dotted-path';
import { valuesEqual } from '../bson/equal';
import { formatPath } from '../bson/path';
import { encodedSize } from '../bson/size';
import { MAX_DOCUMENT_BYTES } from '../bson/types';
import {
  type BsonArray,
  type BsonDocument,
  bsonArray,
  bsonDocument,
  bsonString,
  type FieldEntry,
  getField,
  type Path,
} from '../bson/value';
import { type FieldWrite, planFieldWrites } from './field-writes';
import { describeUnwritable, findRepeatedName, findUnwritable } from './unwritable';

export type SavePlan =
  | { readonly kind: 'unchanged' }
  /** `guards` are the places that must still hold their old values. */
  | { readonly kind: 'operators'; readonly update: BsonDocument; readonly guards: readonly Path[] }
  /** A pipeline, guarded by the whole old document. */
  | { readonly kind: 'replace'; readonly update: BsonArray; readonly reason: string }
  | { readonly kind: 'refused'; readonly reason: string };

function idProblem(original: BsonDocument, edited: BsonDocument): string | undefined {
  const before = getField(original, '_id');
  const after = getField(edited, '_id');
  if (!before) return 'This document has no _id, so it cannot be found again to be saved.';
  if (!after) return 'The _id is missing. Put it back to save.';
  if (!valuesEqual(before, after)) {
    return 'The _id cannot change. To use another one, clone the document and delete this one.';
  }
  if (edited.fields[0]?.name !== '_id') return 'MongoDB keeps _id first. Move it back to the top.';
  const unwritable = findUnwritable(before);
  return unwritable && describeUnwritable(unwritable, ['_id']);
}

/** `replaceOne` refuses `$` names and stamps an empty timestamp; this pipeline does neither. */
function replacementPipeline(document: BsonDocument): BsonArray {
  return bsonArray([bsonDocument([['$replaceWith', bsonDocument([['$literal', document]])]])]);
}

function planOperators(operations: readonly FieldWrite[]): SavePlan {
  const sets: FieldEntry[] = [];
  const unsets: FieldEntry[] = [];
  const guards = new Map<string, Path>();
  for (const { path, value, guard } of operations) {
    const unwritable = value && findUnwritable(value);
    if (unwritable) return { kind: 'refused', reason: describeUnwritable(unwritable, path) };
    (value ? sets : unsets).push([joinPath(path), value ?? bsonString('')]);
    guards.set(joinPath(guard), guard);
  }
  const update: FieldEntry[] = [];
  if (sets.length > 0) update.push(['$set', bsonDocument(sets)]);
  if (unsets.length > 0) update.push(['$unset', bsonDocument(unsets)]);
  return { kind: 'operators', update: bsonDocument(update), guards: [...guards.values()] };
}

function planReplace(original: BsonDocument, edited: BsonDocument, why: string): SavePlan {
  const unwritable = findUnwritable(edited);
  if (unwritable) {
    const reason = `${describeUnwritable(unwritable)} This edit has to rewrite the whole document. ${why}`;
    return { kind: 'refused', reason };
  }
  // mongod 6.0 aborts, taking the whole server down, when a pipeline update meets a repeated name.
  const repeated = findRepeatedName(original);
  if (repeated) {
    const reason = `The stored field ${formatPath(repeated)} is a repeated name, and MongoDB cannot safely rewrite such a document. Clone it without the repeat, then delete this one.`;
    return { kind: 'refused', reason };
  }
  return { kind: 'replace', update: replacementPipeline(edited), reason: why };
}

/** The write that turns the stored `original` into exactly `edited`. */
export function planSave(original: BsonDocument, edited: BsonDocument): SavePlan {
  if (valuesEqual(original, edited)) return { kind: 'unchanged' };
  const problem = idProblem(original, edited);
  if (problem) return { kind: 'refused', reason: problem };
  if (encodedSize(edited) > MAX_DOCUMENT_BYTES) {
    return { kind: 'refused', reason: 'The document would be larger than 16 MB.' };
  }
  const outcome = planFieldWrites(original, edited, []);
  return typeof outcome === 'string'
    ? planReplace(original, edited, outcome)
    : planOperators(outcome);
}

/** What may be typed at a place in a script, judged from the text before it. */

const words = (text: string): string[] => text.split(/\s+/);

/** The methods that people use, by the names of mongosh's classes. A test holds them to mongosh. */
export const SHELL_METHODS = {
  Database: words(`getCollection getCollectionNames getCollectionInfos getSiblingDB getName getMongo
    createCollection createView runCommand adminCommand aggregate dropDatabase stats version
    serverStatus currentOp killOp hello getUsers getRoles`),
  Collection: words(`find findOne countDocuments estimatedDocumentCount distinct aggregate insertOne
    insertMany updateOne updateMany replaceOne deleteOne deleteMany findOneAndUpdate
    findOneAndReplace findOneAndDelete findAndModify bulkWrite initializeOrderedBulkOp
    initializeUnorderedBulkOp mapReduce createIndex createIndexes getIndexes dropIndex dropIndexes
    hideIndex unhideIndex renameCollection drop explain stats getName validate`),
  Cursor: words(`sort limit skip projection toArray forEach map hasNext next count itcount explain
    hint collation batchSize maxTimeMS allowDiskUse readPref close`),
  AggregationCursor: words('toArray forEach map hasNext next itcount explain close'),
  ShellApi: words('print printjson sleep use quit'),
};

export type ScriptPosition =
  | { readonly kind: 'member'; readonly of: keyof typeof SHELL_METHODS }
  | { readonly kind: 'collection-name' }
  /** Anywhere else. `collection` is the last one that the text has named. */
  | { readonly kind: 'other'; readonly collection?: string };

const DB = String.raw`(?:\bdb|getSiblingDB\([^()]*\))\s*\.\s*`;
const COLLECTION = String.raw`${DB}(?:getCollection\(\s*["']([^"']+)["']\s*\)|([\w$]+))`;
const AFTER_DB = new RegExp(`${DB}$`);
const AFTER_COLLECTION = new RegExp(String.raw`${COLLECTION}\s*\.\s*$`);
const COLLECTION_CALL = new RegExp(String.raw`${COLLECTION}\s*\.\s*(\w+)\s*\(`, 'g');

/** `before` ends where the word that is being typed begins. */
export function positionInScript(before: string): ScriptPosition {
  if (/getCollection\(\s*["']$/.test(before)) return { kind: 'collection-name' };
  if (AFTER_DB.test(before)) return { kind: 'member', of: 'Database' };
  if (AFTER_COLLECTION.test(before)) return { kind: 'member', of: 'Collection' };
  const [, quoted, plain, method] = [...before.matchAll(COLLECTION_CALL)].at(-1) ?? [];
  if (/\)\s*\.\s*$/.test(before) && (method === 'find' || method === 'aggregate')) {
    return { kind: 'member', of: method === 'find' ? 'Cursor' : 'AggregationCursor' };
  }
  return { kind: 'other', collection: quoted ?? plain };
}

/** The database that the text has switched to by then, if any. */
export const databaseInScript = (before: string): string | undefined =>
  [
    ...before.matchAll(
      /^\s*use[ (]+["']?([\w-]+)|getSiblingDB\(\s*["']([\w-]+)["']\s*\)(?=[^\n]*$(?![\s\S]))/gm,
    ),
  ]
    .at(-1)
    ?.slice(1)
    .find(Boolean);

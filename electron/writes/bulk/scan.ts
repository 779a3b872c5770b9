import { decodeRaw, rawDocument, rawGet } from '../../../core/bson';
import { toFindQuery, type WriteCommand } from '../../../core/writes';
import { closeCursor, FROM_PRIMARY, findRaw, nextBatch, type ReadScope } from '../../reads/raw';
import { logged } from '../../storage/log';
import type { Documents } from '../engine/identity';
import { type Part, serialize } from '../engine/raw-bson';
import type { WriteTarget } from '../engine/target';

/** Matches that are written together, in the order in which the bare command would meet them. */
export interface Matches {
  /** Whole documents, or only what identifies them. */
  readonly documents: Documents;
  /** Until this `performance.now()` they count as just read. Otherwise they are read again. */
  readonly freshUntil?: number;
  /** Call it once they are written: the next ones are then read while their result is recorded. */
  readAhead?(): void;
}

/** One reply of the scan. */
export interface ScanPage extends Matches {
  readonly isLast: boolean;
  /** Of the stored document. */
  size(document: Uint8Array): number;
}

const PAGE = { keys: 4000, whole: 2000 };

/** Documents that were asked for longer ago are read again before they are written. */
const FRESH_MS = 100;
const SIZE_FIELD = 'docentStoredSize';

function storedSize(key: Uint8Array): number {
  const raw = rawGet(rawDocument(key), [SIZE_FIELD]);
  const size = raw && decodeRaw(raw);
  return size?.type === 'int32' ? size.value : 0;
}

/** Where each batch is read again anyway, the scan needs only identities and sizes. */
function keysProjection({ shardKey }: WriteTarget): Uint8Array {
  const paths = shardKey.filter((path) => !/^_id(\.|$)/.test(path));
  const size = [SIZE_FIELD, { $bsonSize: '$$ROOT' }] as const;
  return serialize(new Map<string, Part>([...paths.map((path) => [path, 1] as const), size]));
}

/**
 * Evaluates the command's filter, once. `isDirect` saves reading each match twice, where the
 * server reads a reply's documents when it is asked for them.
 */
export async function* scanMatches(
  target: WriteTarget,
  command: WriteCommand,
  scope: ReadScope,
  isDirect: boolean,
): AsyncGenerator<ScanPage> {
  const onlyKeys = !isDirect && target.capabilities.documentSize;
  const query = {
    ...toFindQuery(command),
    projection: onlyKeys ? keysProjection(target) : undefined,
  };
  const batchSize = onlyKeys ? PAGE.keys : PAGE.whole;
  const cursor = findRaw(target.collection, query, { ...scope, ...FROM_PRIMARY, batchSize });
  let next: Promise<Documents> | undefined;
  let askedAt = 0;
  let isCarriedOver = false;
  const ask = (): Promise<Documents> => {
    if (!next) askedAt = performance.now();
    next ??= nextBatch(cursor);
    return next;
  };
  try {
    for (let documents = await ask(); documents.length > 0; documents = await ask()) {
      next = undefined;
      yield {
        documents,
        isLast: cursor.id?.isZero() !== false,
        size: onlyKeys ? storedSize : ({ length }) => length,
        freshUntil: isDirect && !isCarriedOver ? askedAt + FRESH_MS : undefined,
        // The loop meets the same failure when it asks.
        readAhead: () => void ask().catch(logged('read the next matches')),
      };
      // After a reply that was cut by size, the next begins with a document that was read for it.
      isCarriedOver = documents.length < batchSize;
    }
  } finally {
    await closeCursor(cursor);
  }
}

import { decodeRaw, rawDocument, rawGet } from '../../../core/bson';
import { reportedElsewhere } from '../../../core/errors';
import { toFindQuery, type WriteCommand } from '../../../core/writes';
import { closeCursor, FROM_PRIMARY, findRaw, nextBatch, type ReadScope } from '../../reads/raw';
import { pathsBesideId, type RawDocuments } from '../engine/identity';
import { type RawPart, serialize } from '../engine/raw-bson';
import type { WriteTarget } from '../engine/target';

/** Matches that are written together, in the order in which the bare command would meet them. */
export interface ScannedMatches {
  /** Whole documents, or only what identifies them. */
  readonly documents: RawDocuments;
  /** Until this `performance.now()` they count as just read. Otherwise they are read again. */
  readonly freshUntil?: number;
  /** Starts reading the next matches. Calling it again does nothing. */
  readAhead?(): void;
}

/** One reply of the scan. */
export interface ScanPage extends ScannedMatches {
  readonly isLast: boolean;
  /** The size of the whole stored document, even if only its key was read. */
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
  const paths = pathsBesideId(shardKey);
  const size = [SIZE_FIELD, { $bsonSize: '$$ROOT' }] as const;
  return serialize(new Map<string, RawPart>([...paths.map((path) => [path, 1] as const), size]));
}

export interface ScanOptions {
  /** Gives whole documents that are fresh enough to write without a second read. */
  readonly isDirect: boolean;
  /** Gives whole documents in any case. */
  readonly isWhole: boolean;
}

/** Runs the command's filter once. */
export async function* scanMatches(
  target: WriteTarget,
  command: WriteCommand,
  scope: ReadScope,
  { isDirect, isWhole }: ScanOptions,
): AsyncGenerator<ScanPage> {
  const onlyKeys = !isDirect && !isWhole && target.capabilities.documentSize;
  const query = {
    ...toFindQuery(command),
    projection: onlyKeys ? keysProjection(target) : undefined,
  };
  const batchSize = onlyKeys ? PAGE.keys : PAGE.whole;
  const cursor = findRaw(target.collection, query, { ...scope, ...FROM_PRIMARY, batchSize });
  let next: Promise<RawDocuments> | undefined;
  let askedAt = 0;
  let isCarriedOver = false;
  let current: RawDocuments | undefined;
  const ask = (): Promise<RawDocuments> => {
    if (!next) askedAt = performance.now();
    next ??= nextBatch(cursor);
    return next;
  };
  try {
    for (let documents = await ask(); documents.length > 0; documents = await ask()) {
      next = undefined;
      current = documents;
      yield {
        documents,
        isLast: cursor.id?.isZero() !== false,
        size: onlyKeys ? storedSize : ({ length }) => length,
        freshUntil: isDirect && !isCarriedOver ? askedAt + FRESH_MS : undefined,
        readAhead(): void {
          // The loop awaits the same promise, and throws its failure.
          if (current === documents) ask().catch(reportedElsewhere);
        },
      };
      current = undefined;
      // When a reply is cut short by size, the server has already read the first document of the
      // next, which is then not fresh.
      isCarriedOver = documents.length < batchSize;
    }
  } finally {
    current = undefined;
    await closeCursor(cursor);
  }
}

/** Reads parts of a result with short-lived cursors of their own. */
import {
  type BsonDocument,
  bsonDocument,
  bsonInt32,
  decodeStored,
  doc,
  encode,
  encodeAll,
  getField,
  splitDocuments,
} from '../../core/bson';
import type { FindQuery, Page, Target } from '../../core/contract';
import { sortDirection } from '../../core/query';
import { call } from './api';
import { collectionKind } from './catalog';
import { isSharded } from './connections';
import type { RowSeeker } from './far-rows';
import { logged } from './log';

const EMPTY_DOCUMENT_BYTES = 5;
/** Their order can differ from run to run, and with it the order of ties in a later sort. */
const UNORDERED_STAGES = new Set(['$group', '$sortByCount', '$sample']);

/** Reads pages until there are `wanted` rows or no more. */
async function readRows(
  open: (cursorId: string) => Promise<Page>,
  wanted: number,
  signal: AbortSignal,
): Promise<{ rows: Uint8Array[]; isLast: boolean }> {
  const cursorId = crypto.randomUUID();
  try {
    let page = await open(cursorId);
    const rows = splitDocuments(page.documents);
    for (let index = 1; !page.last && rows.length < wanted; index++) {
      page = await call('cursors/page', { cursorId, index }, { signal });
      rows.push(...splitDocuments(page.documents));
    }
    return { rows, isLast: page.last };
  } finally {
    call('cursors/close', { cursorId }).catch(logged('close a cursor'));
  }
}

export function readPipelineRows(
  target: Target,
  { stages, options }: { stages: readonly BsonDocument[]; options: BsonDocument },
  signal: AbortSignal,
  wanted = Number.POSITIVE_INFINITY,
): ReturnType<typeof readRows> {
  const input = { ...target, stages: encodeAll(stages), options: encode(options) };
  return readRows(
    (cursorId) => call('cursors/aggregate', { ...input, cursorId }, { signal }),
    wanted,
    signal,
  );
}

/** What gives exactly the same rows backwards. Across shards, or where ties can fall either way, nothing does. */
async function findReversal(
  target: Target,
  query: FindQuery,
  signal: AbortSignal,
): Promise<Pick<FindQuery, 'sort' | 'hint'> | undefined> {
  const { sort, filter, skip, limit, hint, collation } = query;
  const isPlain = collectionKind(target) === 'collection' && !isSharded(target.connectionId);
  if (!isPlain || skip || limit || hint || collation) return undefined;
  if (!sort)
    return filter.length === EMPTY_DOCUMENT_BYTES
      ? { sort: encode(doc({ $natural: -1 })) }
      : undefined;
  const keys = decodeStored(sort).fields;
  if (!keys.every(({ value }) => sortDirection(value))) return undefined;
  const reversed = encode(
    bsonDocument(
      keys.map(({ name, value }) => [name, bsonInt32(sortDirection(value) === 1 ? -1 : 1)]),
    ),
  );
  if (keys.length === 1 && keys[0]?.name === '_id') return { sort: reversed };
  const index = await call('explain/sorting-index', { ...target, query }, { signal }).catch(
    logged('look for the index that sorts a query'),
  );
  return index === undefined ? undefined : { sort: reversed, hint: index };
}

export function findSeeker(target: Target, query: FindQuery): RowSeeker {
  const read = (
    part: Partial<FindQuery>,
    wanted: number,
    signal: AbortSignal,
  ): ReturnType<typeof readRows> =>
    readRows(
      (cursorId) =>
        call('cursors/find', { ...target, cursorId, query: { ...query, ...part } }, { signal }),
      wanted,
      signal,
    );
  return {
    async read({ first, end, total }, signal): ReturnType<RowSeeker['read']> {
      const backwards =
        total && first >= total / 2 && first < total && (await findReversal(target, query, signal));
      if (backwards) {
        const last = Math.min(end, total);
        const part = { ...backwards, skip: total - last, limit: last - first };
        // Some servers cannot read backwards, and skipping works everywhere.
        const found = await read(part, last - first, signal).catch(logged('read rows backwards'));
        if (found?.rows.length)
          return { first: last - found.rows.length, rows: found.rows.reverse(), isLast: false };
      }
      if (query.limit && first >= query.limit) return { first, rows: [], isLast: true };
      // No limit is added, because the server orders ties differently for a sort with a limit.
      const skip = (query.skip ?? 0) + first;
      return {
        first,
        ...(await read({ skip, limit: query.limit && query.limit - first }, end - first, signal)),
      };
    },
    count: async (signal) =>
      (await call('documents/count', { ...target, query, exact: true }, { signal })).value,
  };
}

export function pipelineSeeker(
  target: Target,
  { stages, options }: { stages: readonly BsonDocument[]; options: BsonDocument },
): RowSeeker {
  const readWith = (
    stage: BsonDocument,
    wanted: number,
    signal: AbortSignal,
  ): ReturnType<typeof readRows> =>
    readPipelineRows(target, { stages: [...stages, stage], options }, signal, wanted);
  return {
    isUnordered: stages.some(({ fields }) => fields.some(({ name }) => UNORDERED_STAGES.has(name))),
    read: async ({ first, end }, signal) => ({
      first,
      ...(await readWith(doc({ $skip: first }), end - first, signal)),
    }),
    async count(signal): Promise<number> {
      const [row] = (await readWith(doc({ $count: 'n' }), 1, signal)).rows;
      const count = row && getField(decodeStored(row), 'n');
      return count && 'value' in count ? Number(count.value) : 0;
    },
  };
}

import { useCallback, useEffect, useMemo, useState } from 'react';
import type { ErrorInfo, RequestOutput, StoredFile } from '../../../core/contract';
import { call } from '../../state/api';
import type { DatabaseScope } from '../../state/screens';
import { onDataChanged } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import type { GridBucket } from './actions';

const DEFAULT_BUCKET = 'fs';

export interface BucketBrowser {
  readonly at: GridBucket;
  readonly bucketNames: readonly string[];
  readonly search: string;
  /** Undefined until the page has been listed. */
  readonly files: readonly StoredFile[] | undefined;
  readonly error: ErrorInfo | undefined;
  /** How many files come before this page. */
  readonly skip: number;
  readonly hasMore: boolean;
  openBucket(name: string | undefined): void;
  setSearch(text: string): void;
  previousPage(): void;
  nextPage(): void;
  refresh(): void;
}

/** One page of a bucket's files. It starts at the bucket that the scope's collection belongs to. */
export function useBucketBrowser(scope: DatabaseScope): BucketBrowser {
  const { connectionId, database, collection = '' } = scope;
  const first = /^(.+)\.(files|chunks)$/.exec(collection)?.[1];
  const [{ picked, search, skips }, setPosition] = useState({
    picked: first,
    search: '',
    skips: [] as number[],
  });

  const buckets = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<string[]> =>
        call('gridfs/buckets', { connectionId, database }, { signal }),
      [connectionId, database],
    ),
  );
  const bucket = picked ?? buckets.value?.[0] ?? DEFAULT_BUCKET;
  const at = useMemo(() => ({ connectionId, database, bucket }), [connectionId, database, bucket]);
  const skip = skips.at(-1) ?? 0;
  const listing = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<RequestOutput<'gridfs/list'> & { at: GridBucket }> => ({
        ...(await call('gridfs/list', { ...at, search, skip }, { signal })),
        at,
      }),
      [at, search, skip],
    ),
    search ? 200 : 0,
  );
  // Another bucket's files must never be acted on under this bucket's name.
  const { files, more } =
    listing.value?.at === at ? listing.value : { files: undefined, more: false };

  const openBucket = (name: string | undefined): void =>
    setPosition({ picked: name ?? picked, search: '', skips: [] });
  const turnTo = (next: number[]): void => setPosition({ picked, search, skips: next });
  const refresh = (): void => {
    setPosition((position) => ({ ...position, picked: position.picked ?? bucket }));
    buckets.reload();
    listing.reload();
  };
  useEffect(() =>
    onDataChanged(
      (changed) =>
        changed.connectionId === connectionId && changed.database === database && refresh(),
    ),
  );
  return {
    at,
    bucketNames: [...new Set([...(buckets.value ?? []), bucket])],
    search,
    files,
    error: listing.error,
    skip,
    hasMore: more,
    openBucket,
    setSearch: (text) => setPosition({ picked, search: text, skips: [] }),
    previousPage: () => turnTo(skips.slice(0, -1)),
    nextPage: () => turnTo([...skips, skip + (files?.length ?? 0)]),
    refresh,
  };
}

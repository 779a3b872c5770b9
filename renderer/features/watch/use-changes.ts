import { useCallback, useReducer } from 'react';
import { decodeStored, doc, encode, hexToBytes, splitDocuments } from '../../../core/bson';
import type { ChangeBatch, ErrorInfo } from '../../../core/contract';
import { readChangeEvent, type SeenChange } from '../../../core/server/change-events';
import { compareSnapshots, type DocumentSnapshot } from '../../../core/server/snapshots';
import { call } from '../../state/api';
import type { DatabasePlace } from '../../state/pages';
import { findSeeker } from '../../state/seek-rows';
import { usePolling } from '../../state/use-polling';
import { onTabClosed } from '../../state/workspace';

const MOST_KEPT = 500;
export const SNAPSHOT_SIZE = 200;
export const REFRESH_SECONDS = 3;
const STREAM_PAUSE_MS = 100;

export interface WatchRequest extends DatabasePlace {
  /** Empty for the whole database. */
  readonly collection: string;
  /** In hexadecimal, so that equal filters compare equal. */
  readonly filter: string;
  readonly method: 'stream' | 'timed';
  /** A new number starts again from now. */
  readonly round: number;
}

export interface NumberedChange extends SeenChange {
  readonly number: number;
}

interface WatchProgress {
  position?: ChangeBatch['position'];
  snapshot?: DocumentSnapshot;
}

interface SeenSoFar {
  /** Newest first. */
  readonly changes: readonly NumberedChange[];
  readonly count: number;
  readonly hasStarted: boolean;
}

type WatchTurn = (
  request: WatchRequest,
  progress: WatchProgress,
  signal: AbortSignal,
) => Promise<{ changes: SeenChange[]; count: number; next: WatchProgress }>;

const NOTHING_SEEN: SeenSoFar = { changes: [], count: 0, hasStarted: false };

const readStream: WatchTurn = async (
  { connectionId, database, collection, filter },
  { position },
) => {
  const batch = await call('server/changes', {
    connectionId,
    database,
    collection: collection || undefined,
    filter: hexToBytes(filter),
    position,
  });
  return {
    changes: splitDocuments(batch.events).map((event) => readChangeEvent(decodeStored(event))),
    count: batch.count,
    next: { position: batch.position },
  };
};

const readAgain: WatchTurn = async (
  { connectionId, database, collection, filter },
  { snapshot: earlier },
  signal,
) => {
  const query = {
    filter: hexToBytes(filter),
    sort: encode(doc({ _id: -1 })),
    limit: SNAPSHOT_SIZE,
  };
  const { rows, isLast } = await findSeeker({ connectionId, database, collection }, query).read(
    { first: 0, end: SNAPSHOT_SIZE, total: undefined },
    signal,
  );
  const snapshot = {
    documents: rows.map(decodeStored),
    isPartial: !isLast || rows.length === SNAPSHOT_SIZE,
  };
  const changes = (earlier ? compareSnapshots(earlier, snapshot) : []).map((change) => ({
    ...change,
    collection,
    millis: Date.now(),
  }));
  return { changes, count: changes.length, next: { snapshot } };
};

interface TabWatch {
  readonly key: string;
  readonly request: WatchRequest;
  progress: WatchProgress;
  seen: SeenSoFar;
}

/** How the user has set a tab's watch. */
interface WatchControls {
  readonly wantsTimed: boolean;
  readonly isPaused: boolean;
  readonly round: number;
}

const FIRST_CONTROLS: WatchControls = { wantsTimed: false, isPaused: false, round: 0 };

// Both outlive the page, since people go to another tab to make the change that they want to see.
const watches = new Map<string, TabWatch>();
const controls = new Map<string, WatchControls>();
onTabClosed(({ id }) => {
  watches.delete(id);
  controls.delete(id);
});

export function useWatchControls(
  tabId: string,
): [WatchControls, (change: Partial<WatchControls>) => void] {
  const [, redraw] = useReducer((turn: number) => turn + 1, 0);
  const current = controls.get(tabId) ?? FIRST_CONTROLS;
  return [
    current,
    (change) => {
      controls.set(tabId, { ...current, ...change });
      redraw();
    },
  ];
}

function ensureWatch(tabId: string, request: WatchRequest): TabWatch {
  const key = JSON.stringify(request);
  const known = watches.get(tabId);
  const watch = known?.key === key ? known : { key, request, progress: {}, seen: NOTHING_SEEN };
  watches.set(tabId, watch);
  return watch;
}

/** The latest changes. After a pause, a visit elsewhere or a lost connection, it goes on where it stopped. */
export function useChanges(
  tabId: string,
  request: WatchRequest,
  isPaused: boolean,
): SeenSoFar & { readonly error: ErrorInfo | undefined } {
  const watch = ensureWatch(tabId, request);
  const [, redraw] = useReducer((turn: number) => turn + 1, 0);
  const poll = useCallback(
    async (signal: AbortSignal): Promise<void> => {
      const { changes, count, next } = await (watch.request.method === 'stream'
        ? readStream
        : readAgain)(watch.request, watch.progress, signal);
      if (signal.aborted) return;
      watch.progress = next;
      if (count === 0 && watch.seen.hasStarted) return;
      const total = watch.seen.count + count;
      const numbered = changes
        .toReversed()
        .map((change, age) => ({ ...change, number: total - age }));
      watch.seen = {
        hasStarted: true,
        count: total,
        changes: [...numbered, ...watch.seen.changes].slice(0, MOST_KEPT),
      };
      redraw();
    },
    [watch],
  );
  const error = usePolling(
    isPaused ? undefined : poll,
    request.method === 'stream' ? STREAM_PAUSE_MS : REFRESH_SECONDS * 1000,
  );
  return { ...watch.seen, error };
}

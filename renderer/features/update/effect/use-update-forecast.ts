import { useCallback, useEffect, useMemo, useRef, useState } from 'react';
import { bsonDocument } from '../../../../core/bson';
import type { Preview, Target } from '../../../../core/contract';
import type { UpdateCommand } from '../../../../core/update/command';
import { encodeCommand, toFindQuery } from '../../../../core/writes';
import { call } from '../../../state/api';
import { isWithin, onDataChanged, targetKey } from '../../../state/target';
import { type LoadedValue, useLoaded } from '../../../state/use-request';

const TYPING_PAUSE_MS = 250;
const NO_UPDATE = bsonDocument();

/** Keeps the old value while the key stays the same, so that equal input asks the server nothing. */
export function useStableByKey<Value>(value: Value, key: string): Value {
  const kept = useRef({ value, key });
  if (kept.current.key !== key) kept.current = { value, key };
  return kept.current.value;
}

const bytesKey = new TextDecoder('latin1');

export function useCommandKey(command: UpdateCommand | undefined): string {
  return useMemo(() => (command ? bytesKey.decode(encodeCommand(command)) : ''), [command]);
}

export interface UpdateForecast {
  /** Undefined until it is counted. */
  readonly matched: number | undefined;
  readonly busy: boolean;
  readonly preview: LoadedValue<Preview | undefined>;
  /** What the private mongod is doing, while it downloads or starts. */
  readonly waitingFor: string | undefined;
  /** The user pressed Stop, so the loaded preview may belong to an earlier command. */
  readonly stopped: boolean;
  allowDownload(): void;
  stop(): void;
  reload(): void;
}

/** The count and the preview of a command, kept up to date. Both only read. */
export function useUpdateForecast(
  given: Target,
  command: UpdateCommand | undefined,
): UpdateForecast {
  const target = useStableByKey(given, targetKey(given));
  const [mayDownload, setMayDownload] = useState(false);
  const [waitingFor, setWaitingFor] = useState<string>();
  // A count can take long, and does not depend on the update.
  const counted = useMemo(
    (): UpdateCommand | undefined =>
      command && {
        ...command,
        method: 'updateMany',
        update: NO_UPDATE,
        arrayFilters: [],
        upsert: false,
      },
    [command],
  );
  const selection = useStableByKey(counted, useCommandKey(counted));
  const [count, setCount] = useState<{ of: UpdateCommand; value: number }>();
  const recount = useCallback(
    async (signal: AbortSignal): Promise<void> => {
      if (!selection) return;
      const query = toFindQuery(selection);
      const { value } = await call(
        'documents/count',
        { ...target, query, exact: true },
        { signal },
      );
      if (!signal.aborted) setCount({ of: selection, value });
    },
    [target, selection],
  );
  const compute = useCallback(
    async (signal: AbortSignal): Promise<Preview | undefined> =>
      command &&
      call(
        'writes/preview',
        { ...target, command: encodeCommand(command), allowDownload: mayDownload },
        { signal, onProgress: ({ message }) => setWaitingFor(message) },
      ).finally(() => setWaitingFor(undefined)),
    [target, command, mayDownload],
  );
  const counting = useLoaded(recount, selection ? TYPING_PAUSE_MS : 0);
  const preview = useLoaded(compute, command ? TYPING_PAUSE_MS : 0);
  const [stoppedAt, setStoppedAt] = useState<UpdateCommand>();
  const stop = (): void => {
    if (preview.busy) setStoppedAt(command);
    counting.stop();
    preview.stop();
  };
  const reload = useCallback((): void => {
    setStoppedAt(undefined);
    counting.reload();
    preview.reload();
  }, [counting.reload, preview.reload]);
  useEffect(() => onDataChanged((scope) => isWithin(target, scope) && reload()), [target, reload]);
  return {
    matched: count?.of === selection ? count?.value : undefined,
    busy: command !== undefined && (counting.busy || preview.busy),
    preview,
    waitingFor,
    stopped: stoppedAt !== undefined && stoppedAt === command,
    allowDownload: () => setMayDownload(true),
    stop,
    reload,
  };
}

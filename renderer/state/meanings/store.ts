import { useEffect, useMemo } from 'react';
import { create } from 'zustand';
import type { FieldMeaning, Target } from '../../../core/contract';
import { type MeaningFinder, meaningPath, type ValueMeaning } from '../../../core/meanings/meaning';
import { call, reportError } from '../api';
import { onRenamed, sameTarget } from '../target';

const useAll = create<{ readonly all: readonly FieldMeaning[] }>(() => ({ all: [] }));

let loading: Promise<void> | undefined;

function load(): Promise<void> {
  loading ??= call('meanings/list', undefined).then((all) => useAll.setState({ all }), reportError);
  return loading;
}

/** Without a meaning, the field is shown as stored again. */
export async function setMeaning(
  target: Target,
  path: string,
  meaning: ValueMeaning | undefined,
): Promise<void> {
  useAll.setState({ all: await call('meanings/set', { target, path, meaning }) });
}

export const getMeanings = (): readonly FieldMeaning[] => useAll.getState().all;

/** Undefined for a collection whose fields are all shown as stored. */
export function useMeanings(target: Target): MeaningFinder | undefined {
  const { all } = useAll();
  useEffect(() => void load(), []);
  return useMemo(() => {
    const byPath = new Map(
      all
        .filter((each) => sameTarget(each.target, target))
        .map(({ path, meaning }) => [path, meaning]),
    );
    return byPath.size > 0 ? (path) => byPath.get(meaningPath(path)) : undefined;
  }, [all, target]);
}

async function move(from: Target, to: Target): Promise<void> {
  await load();
  for (const { target, path, meaning } of getMeanings()) {
    if (!sameTarget(target, from)) continue;
    await setMeaning(to, path, meaning);
    await setMeaning(from, path, undefined);
  }
}

onRenamed((from, to) => void move(from, to).catch(reportError));

import { useEffect, useMemo } from 'react';
import { create } from 'zustand';
import type { BsonValue } from '../../../core/bson';
import type { FieldMeaning, Target } from '../../../core/contract';
import {
  type MeaningFinder,
  meaningPath,
  renamedPath,
  type ValueMeaning,
} from '../../../core/meanings/meaning';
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
    const isMoved = sameTarget(target, from);
    const losesKeys = meaning.kind === 'encrypted' && sameTarget(meaning.keyVault, from);
    if (isMoved || losesKeys)
      await setMeaning(
        isMoved ? to : target,
        path,
        losesKeys ? { ...meaning, keyVault: to } : meaning,
      );
    if (isMoved) await setMeaning(from, path, undefined);
  }
}

/**
 * Gives the fields that an update renamed their forms under the new names. The old names keep theirs,
 * for the documents that it did not reach and for an undo.
 */
export async function followRenamedFields(target: Target, update: BsonValue): Promise<void> {
  await load();
  const own = getMeanings().filter((each) => sameTarget(each.target, target));
  for (const { path, meaning } of own) {
    const renamed = renamedPath(update, path);
    if (renamed !== undefined && !own.some((each) => each.path === renamed))
      await setMeaning(target, renamed, meaning);
  }
}

onRenamed((from, to) => void move(from, to).catch(reportError));

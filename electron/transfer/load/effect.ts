import type { Collection } from 'mongodb';
import type { DocumentChange, LoadEffect, LoadOptions } from '../../../core/contract';
import { copyForWindow } from '../../writes/engine/identity';
import type { FileRecord } from '../files/byte-window';
import { type PlannedRecord, planRecord, resolveKeys } from './plan';
import { TypeChanges } from './type-changes';

const EXAMINED = { count: 1000, bytes: 4 * 1024 * 1024 };
const SHOWN = { count: 20, bytes: 8 * 1024 * 1024 };

/** The first few changes, as many as the window should hold. */
export function sampleChanges(changes: readonly DocumentChange[]): DocumentChange[] {
  let room = SHOWN.bytes;
  const fits = ({ before, after }: DocumentChange, at: number): boolean => {
    room -= (before?.length ?? 0) + (after?.length ?? 0);
    return at === 0 || room > 0;
  };
  return changes.slice(0, SHOWN.count).filter(fits).map(copyForWindow);
}

/** Works out what the first records would do, in the way that the load itself does. Only reads. */
export async function foreseeEffect(
  collection: Collection,
  batches: AsyncIterable<readonly FileRecord[]>,
  options: LoadOptions,
): Promise<LoadEffect> {
  const planned: PlannedRecord[] = [];
  let bytes = 0;
  let complete = true;
  for await (const records of batches) {
    for (const record of records) {
      complete = planned.length < EXAMINED.count && bytes < EXAMINED.bytes;
      if (!complete) break;
      const one = planRecord(record, options);
      planned.push(one);
      bytes += one.bytes.length;
    }
    if (!complete) break;
  }
  await resolveKeys(collection, planned, options, new Set());
  const count = (wanted: PlannedRecord['action']): number =>
    planned.filter(({ action }) => action === wanted).length;
  const types = new TypeChanges();
  const updates = planned.flatMap(({ action, stored: before, bytes: after }) =>
    action === 'update' && before ? { before, after, changesType: types.add(before, after) } : [],
  );
  return {
    inserted: count('insert'),
    updated: updates.length,
    skipped: count('skip'),
    rejected: count('reject'),
    complete,
    typeChanges: types.all,
    changes: sampleChanges(updates.sort((a, b) => Number(b.changesType) - Number(a.changesType))),
  };
}

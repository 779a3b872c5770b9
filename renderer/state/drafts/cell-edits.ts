/** A collection's pending cell edits. Together they are one draft, so they outlast the window too. */
import { useMemo } from 'react';
import { create } from 'zustand';
import { bytesEqual, bytesToHex, concatDocuments, splitDocuments } from '../../../core/bson';
import type { Draft, Target } from '../../../core/contract';
import { isSharded } from '../connections';
import { documentIdKey } from '../document-id';
import { targetKey } from '../target';
import { draftsFor, endDraft, keepDraft, type SaveProblem, useEditor } from './store';

/** A stored document, and what Save will make of it. */
export interface PendingRow {
  readonly original: Uint8Array;
  readonly edited: Uint8Array;
  /** Why the last save left this row out. */
  readonly problem?: SaveProblem;
}

/** By `pendingKey`. */
export type PendingRows = ReadonlyMap<string, PendingRow>;

const STEPS_KEPT = 20;
const NO_ROWS: PendingRows = new Map();

/** What the edits were before each step, by collection, for Ctrl+Z. */
const earlierSteps = new Map<string, PendingRows[]>();

/** The rows that the last save left out, by collection. */
const useFailedRows = create<Readonly<Record<string, PendingRows | undefined>>>(() => ({}));

/** On a sharded cluster, another document can have the same `_id`. */
export const pendingKey = ({ connectionId }: Target, document: Uint8Array): string =>
  isSharded(connectionId) ? bytesToHex(document) : (documentIdKey(document) ?? '');

function readRows(draft: Draft | undefined): PendingRows {
  if (!draft?.cellEdits) return NO_ROWS;
  const edited = splitDocuments(draft.cellEdits.edited);
  return new Map(
    splitDocuments(draft.cellEdits.originals).map((original, at) => [
      pendingKey(draft.target, original),
      { original, edited: edited[at] ?? original },
    ]),
  );
}

const findDraft = (target: Target): Draft | undefined =>
  draftsFor(target).find(({ cellEdits }) => cellEdits);

export const getPendingRows = (target: Target): PendingRows => readRows(findDraft(target));

export function usePendingRows(target: Target): PendingRows {
  const draft = useEditor(() => findDraft(target));
  const failed = useFailedRows((all) => all[targetKey(target)]);
  return useMemo(() => {
    const rows = new Map(readRows(draft));
    for (const [key, row] of failed ?? []) {
      const now = rows.get(key);
      if (now && bytesEqual(now.original, row.original) && bytesEqual(now.edited, row.edited))
        rows.set(key, row);
    }
    return rows;
  }, [draft, failed]);
}

function store(target: Target, pending: PendingRows): void {
  const rows = [...pending.values()].filter(
    ({ original, edited }) => !bytesEqual(original, edited),
  );
  const id = findDraft(target)?.id ?? crypto.randomUUID();
  const cellEdits = {
    originals: concatDocuments(rows.map(({ original }) => original)),
    edited: concatDocuments(rows.map(({ edited }) => edited)),
  };
  if (rows.length === 0) endDraft(id);
  else keepDraft({ id, target, text: '', changedAt: Date.now(), cellEdits });
}

/** A step that the user took, and that `undoCellEdit` takes back. */
export function changePendingRows(target: Target, pending: PendingRows): void {
  const steps = earlierSteps.get(targetKey(target)) ?? [];
  earlierSteps.set(targetKey(target), [...steps, getPendingRows(target)].slice(-STEPS_KEPT));
  store(target, pending);
}

/** What a save has left. The earlier steps are about documents that have changed since. */
export function settlePendingRows(target: Target, pending: PendingRows): void {
  earlierSteps.delete(targetKey(target));
  useFailedRows.setState({
    [targetKey(target)]: new Map([...pending].filter(([, row]) => row.problem)),
  });
  store(target, pending);
}

/** False when no edits are pending, or their steps are not known. */
export function undoCellEdit(target: Target): boolean {
  const earlier = findDraft(target) && earlierSteps.get(targetKey(target))?.pop();
  if (earlier) store(target, earlier);
  return earlier !== undefined;
}

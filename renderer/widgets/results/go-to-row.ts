import { reportError } from '../../state/api';
import type { ResultSet } from '../../state/result-set';
import { getViewState, revealCell } from './selection';

/** Reading the last row can show that the count was out of date, and so move the end. */
const END_ATTEMPTS = 3;

async function reach(results: ResultSet, wanted: number, extend: boolean): Promise<void> {
  if (wanted >= results.length) await results.measure();
  const { selection } = getViewState(results);
  let reached: number | undefined;
  for (let attempt = 0; attempt < END_ATTEMPTS; attempt++) {
    const row = Math.max(0, Math.min(wanted, results.length - 1));
    const { active } = selection.getState();
    const hasMovedOn = reached !== undefined && active.row !== reached;
    if (row === reached || hasMovedOn) return;
    revealCell(results, { row, column: active.column }, extend);
    reached = row;
    await results.rows([row]);
  }
}

/** Selects a row, counted from 0, and scrolls to it. A number past the end means the last row. */
export function goToRow(results: ResultSet, row: number, extend = false): void {
  reach(results, row, extend).catch(reportError);
}

export const isLastRowKey = ({
  key,
  ctrlKey,
  metaKey,
}: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey'>): boolean =>
  (key === 'End' && (ctrlKey || metaKey)) || (key === 'ArrowDown' && metaKey);

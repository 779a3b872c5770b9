import { type ReactNode, useCallback } from 'react';
import { decodeStoredRaw, NUMBER_TYPES } from '../../../core/bson';
import { NumberTotaller, type NumberTotals } from '../../../core/display/totals';
import { meantValue } from '../../../core/meanings/convert';
import { copyText } from '../../state/api';
import { MOST_UNREAD_ROWS } from '../../state/result-set';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { formatCount, plural } from '../../ui/format';
import { StatusItems, statusSlot } from '../StatusItems';
import styles from './ResultsView.module.css';
import { type SelectedProps, shownCell } from './selected';
import { countSelectedRows, orderedRange, selectedDocuments, useSelection } from './selection';

/** For the status bar's styles. A `:has` rule there would restyle the whole window at every change. */
function markSlot(element: Element | null): void {
  statusSlot.toggleAttribute('data-has-totals', element !== null);
}

const PAUSE_MS = 80;
const MOST_CELLS = 200_000;

interface CellTotals {
  /** The selection that they are for. */
  readonly of: unknown;
  readonly filled: number;
  readonly numbers: NumberTotals | undefined;
}

/** The count, the sum and the average of the selected cells. A click copies a figure. */
export function SelectionTotals({ results, actions, columns }: SelectedProps): ReactNode {
  const selection = useSelection(results);
  const rows = countSelectedRows(results);
  const [from, to] = orderedRange(selection.active.column, selection.anchor.column);
  const hasCells = columns !== undefined && !selection.wholeRows;
  const isSummed = hasCells && rows <= MOST_UNREAD_ROWS && rows * (to - from + 1) <= MOST_CELLS;
  const { pending, meaningAt } = actions;
  const { value } = useLoaded(
    useCallback(async (): Promise<CellTotals | undefined> => {
      if (!isSummed) return undefined;
      const totaller = new NumberTotaller();
      let filled = 0;
      for (const document of await selectedDocuments(results)) {
        for (const { path } of columns.slice(from, to + 1)) {
          const raw = shownCell({ pending }, document, path);
          if (raw) filled++;
          if (!raw || !NUMBER_TYPES.includes(raw.type)) continue;
          const value = meantValue(decodeStoredRaw(raw), meaningAt?.(path), useSettings.getState());
          if (NUMBER_TYPES.includes(value.type)) totaller.add(value);
        }
      }
      return { of: selection, filled, numbers: totaller.totals() };
    }, [isSummed, results, pending, meaningAt, columns, from, to, selection]),
    PAUSE_MS,
  );
  const { filled, numbers } = (value?.of === selection && value) || {};
  const figure = (name: string, text: string, prefix = ''): ReactNode => (
    <button
      type="button"
      className="truncate"
      title={`${text} (click to copy)`}
      onClick={() => copyText(text, `the ${name.toLowerCase()}`)}
    >
      {name} <b>{prefix + text}</b>
    </button>
  );
  return (
    <StatusItems>
      <span className={styles.totals} data-selection-totals ref={markSlot}>
        {filled === undefined ? (
          <span>{plural(rows, 'row')} selected</span>
        ) : (
          <span title="Selected cells that are not missing">
            Count <b>{formatCount(filled)}</b>
          </span>
        )}{' '}
        {numbers && figure('Sum', numbers.sum)}{' '}
        {numbers && figure('Average', numbers.average, numbers.isRounded ? '≈ ' : '')}
      </span>
    </StatusItems>
  );
}

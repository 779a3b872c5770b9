// biome-ignore-all lint/a11y/useSemanticElements: a table cannot position its rows, which virtual scrolling needs
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus and names its active cell

import { memo, type ReactNode } from 'react';
import { NUMBER_TYPES, rawDocument, rawGet } from '../../../../core/bson';
import type { DisplaySettings } from '../../../../core/display';
import { classes } from '../../../ui/classes';
import { showMeantRaw } from '../../values/Meant';
import type { DocumentActions } from '../document-actions';
import { rawLine, rawStyle } from '../RawText';
import { pendingCell } from '../selected';
import styles from './Grid.module.css';
import type { ColumnWindow } from './geometry';

interface GridRowProps {
  readonly row: number;
  readonly top: number;
  /** Undefined while the row is being read. */
  readonly document: Uint8Array | undefined;
  readonly pending: ReturnType<NonNullable<DocumentActions['pending']>>;
  readonly foundColumns: readonly number[] | undefined;
  readonly window: ColumnWindow;
  readonly display: DisplaySettings;
  readonly meaningAt: DocumentActions['meaningAt'];
  /** The selected columns; -1 when the row is not selected. */
  readonly from: number;
  readonly to: number;
  readonly activeColumn: number;
  /** The cell whose menu is open; -1 when it is not in this row. */
  readonly markedColumn: number;
  readonly activeId: string;
}

const NARROWEST_CHARACTER = 6;

export const GridRow = memo(function GridRow(props: GridRowProps): ReactNode {
  const { row, document, window, display, from, to, activeColumn, markedColumn, activeId } = props;
  const { top, pending, foundColumns, meaningAt } = props;
  const root = document && rawDocument(document);
  return (
    <div
      role="row"
      aria-rowindex={row + 2}
      aria-selected={from >= 0}
      data-row={row}
      data-menu-open={markedColumn >= 0 || undefined}
      aria-busy={!document || undefined}
      className={styles.row}
      style={{ top }}
    >
      <div role="rowheader" data-column={-1} className={styles.gutter}>
        {row + 1}
      </div>
      {window.cells.map(({ column: { key, path, width, left, pinned }, index, gap }) => {
        const edited = document && pendingCell(pending, document, path);
        const raw = edited ?? (root && rawGet(root, path));
        const missing = root && !raw;
        const maxLength = Math.ceil(width / NARROWEST_CHARACTER);
        return (
          <div
            key={key}
            id={index === activeColumn ? activeId : undefined}
            role="gridcell"
            aria-colindex={index + 2}
            aria-label={missing ? 'missing' : undefined}
            aria-description={
              edited &&
              (pending?.problem ? 'edited, and could not be saved' : 'edited, not saved yet')
            }
            data-column={index}
            className={classes(
              styles.cell,
              pinned && styles.pinned,
              missing && styles.missing,
              raw && NUMBER_TYPES.includes(raw.type) && styles.number,
              index >= from && index <= to && styles.selected,
              foundColumns?.includes(index) && styles.found,
              edited && (pending?.problem ? styles.failed : styles.edited),
              index === activeColumn && styles.active,
              index === markedColumn && styles.marked,
            )}
            style={{
              width,
              marginLeft: gap || undefined,
              left: pinned ? left : undefined,
              ...(raw && rawStyle(raw)),
            }}
          >
            {raw &&
              (showMeantRaw(raw, meaningAt?.(path), display, maxLength) ??
                rawLine(raw, display, maxLength))}
          </div>
        );
      })}
    </div>
  );
});

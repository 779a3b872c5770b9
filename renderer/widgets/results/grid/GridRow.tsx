// biome-ignore-all lint/a11y/useSemanticElements: a table cannot position its rows, which virtual scrolling needs
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus and names its active cell
import { memo, type ReactNode } from 'react';
import { rawDocument, rawGet } from '../../../../core/bson';
import type { DisplaySettings } from '../../../../core/display';
import { classes } from '../../../ui/classes';
import { rawLine, rawStyle } from '../RawText';
import styles from './Grid.module.css';
import { type ColumnWindow, HEADER_HEIGHT, ROW_HEIGHT } from './geometry';

interface GridRowProps {
  readonly row: number;
  /** Undefined while the row is being read again. */
  readonly document: Uint8Array | undefined;
  readonly window: ColumnWindow;
  readonly display: DisplaySettings;
  /** The selected columns; -1 when the row is not selected. */
  readonly from: number;
  readonly to: number;
  readonly activeColumn: number;
  /** The cell whose menu is open; -1 when it is not in this row. */
  readonly markedColumn: number;
  readonly activeId: string;
}

const NUMBERS = new Set(['int32', 'int64', 'double', 'decimal128']);
const NARROWEST_CHARACTER = 6;

export const GridRow = memo(function GridRow(props: GridRowProps): ReactNode {
  const { row, document, window, display, from, to, activeColumn, markedColumn, activeId } = props;
  const root = document && rawDocument(document);
  return (
    <div
      role="row"
      aria-rowindex={row + 2}
      aria-selected={from >= 0}
      data-row={row}
      data-menu-open={markedColumn >= 0 || undefined}
      className={styles.row}
      style={{ top: HEADER_HEIGHT + row * ROW_HEIGHT }}
    >
      <div role="rowheader" data-column={-1} className={styles.gutter}>
        {row + 1}
      </div>
      {window.cells.map(({ column: { key, path, width, left, pinned }, index, gap }) => {
        const raw = root && rawGet(root, path);
        const missing = root && !raw;
        return (
          <div
            key={key}
            id={index === activeColumn ? activeId : undefined}
            role="gridcell"
            aria-colindex={index + 2}
            aria-label={missing ? 'missing' : undefined}
            data-column={index}
            className={classes(
              styles.cell,
              pinned && styles.pinned,
              missing && styles.missing,
              raw && NUMBERS.has(raw.type) && styles.number,
              index >= from && index <= to && styles.selected,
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
            {raw && rawLine(raw, display, Math.ceil(width / NARROWEST_CHARACTER))}
          </div>
        );
      })}
    </div>
  );
});

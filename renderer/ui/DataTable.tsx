import { ArrowDown, ArrowUp } from 'lucide-react';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { classes } from './classes';
import styles from './DataTable.module.css';
import table from './Table.module.css';
import { useViewport, visibleRows } from './use-viewport';

export interface DataColumn<Row> {
  readonly title: string;
  /** Columns without a width share what is left. */
  readonly width?: number;
  readonly isNumber?: boolean;
  /** Rows without a value come last in either direction. */
  readonly sortBy?: (row: Row) => number | string | undefined;
  cell(row: Row): ReactNode;
}

interface DataTableProps<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  /** Keep it the same between renders, or the rows are sorted each time. */
  readonly columns: readonly DataColumn<Row>[];
  readonly rowKey: (row: Row) => string;
  readonly currentKey?: string;
  /** For the mouse. A button in the row must do the same for the keyboard. */
  readonly onRowClick?: (row: Row) => void;
}

const ROW_HEIGHT = 32;
const byText = new Intl.Collator('en', { numeric: true }).compare;

/** A sortable table that draws only the rows in sight. */
export function DataTable<Row>({
  label,
  rows,
  columns,
  rowKey,
  currentKey,
  onRowClick,
}: DataTableProps<Row>): ReactNode {
  const [sort, setSort] = useState<{ readonly title: string; readonly direction: number }>();
  const sorted = useMemo(() => {
    const sortBy = columns.find(({ title }) => title === sort?.title)?.sortBy;
    if (!sort || !sortBy) return rows;
    return rows.toSorted((first, second) => {
      const a = sortBy(first);
      const b = sortBy(second);
      if (a === undefined || b === undefined)
        return Number(a === undefined) - Number(b === undefined);
      return (
        sort.direction *
        (typeof a === 'number' && typeof b === 'number' ? a - b : byText(`${a}`, `${b}`))
      );
    });
  }, [rows, columns, sort]);
  const scroller = useRef<HTMLDivElement>(null);
  const shown = visibleRows(useViewport(scroller), ROW_HEIGHT, sorted.length);
  const [first = 0] = shown;
  const header = ({ title, width, isNumber, sortBy }: DataColumn<Row>): ReactNode => {
    const direction = sort?.title === title ? sort.direction : 0;
    const next = (): void => setSort({ title, direction: -direction || (isNumber ? -1 : 1) });
    return (
      <th
        key={title}
        style={{ width }}
        className={isNumber ? table.number : undefined}
        aria-sort={direction === 0 ? undefined : direction > 0 ? 'ascending' : 'descending'}
      >
        {sortBy ? (
          <button type="button" className={styles.sorter} onClick={next}>
            {title}
            {direction !== 0 && (direction > 0 ? <ArrowUp /> : <ArrowDown />)}
          </button>
        ) : (
          title
        )}
      </th>
    );
  };
  return (
    <div ref={scroller} className="scroll" tabIndex={0}>
      <table
        aria-label={label}
        aria-rowcount={sorted.length + 1}
        className={classes(table.table, styles.fixed)}
      >
        <thead>
          <tr>{columns.map(header)}</tr>
        </thead>
        <tbody>
          <Spacer rows={first} />
          {sorted.slice(first, first + shown.length).map((row, offset) => (
            <tr
              key={rowKey(row)}
              aria-rowindex={first + offset + 2}
              aria-current={rowKey(row) === currentKey || undefined}
              className={styles.row}
              style={{ height: ROW_HEIGHT }}
              onClick={onRowClick && (() => onRowClick(row))}
            >
              {columns.map(({ title, isNumber, cell }) => (
                <td key={title} className={isNumber ? table.number : undefined}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
          <Spacer rows={sorted.length - first - shown.length} />
        </tbody>
      </table>
    </div>
  );
}

function Spacer({ rows }: { readonly rows: number }): ReactNode {
  return rows > 0 && <tr aria-hidden style={{ height: rows * ROW_HEIGHT }} />;
}

/** A figure over a bar that shows its share of the largest. */
export function BarCell({
  share,
  children,
}: {
  readonly share: number;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <span
      className={styles.bar}
      style={{ backgroundSize: `${Math.min(100, share * 100 || 0)}% 100%` }}
    >
      {children}
    </span>
  );
}

export function LinkCell({
  onClick,
  children,
}: {
  readonly onClick: () => void;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <button type="button" className={`truncate ${styles.link}`} onClick={onClick}>
      {children}
    </button>
  );
}

import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from './Button';

interface RowsProps<Row> {
  /** What one row is called, in lower case. */
  readonly noun: string;
  readonly rows: readonly Row[];
  readonly blank: Row;
  readonly fewest?: number;
  readonly onChange: (rows: Row[]) => void;
  readonly children: (row: Row, change: (row: Row) => void, number: number) => ReactNode;
}

/** A short list of form rows that can be added and removed. */
export function Rows<Row>({
  noun,
  rows,
  blank,
  fewest = 1,
  onChange,
  children,
}: RowsProps<Row>): ReactNode {
  return (
    <div className="stack" style={{ gap: 4 }}>
      {rows.map((row, index) => {
        const number = index + 1;
        return (
          <div key={number} className="row">
            {children(row, (changed) => onChange(rows.with(index, changed)), number)}
            <IconButton
              small
              icon={X}
              label={`Remove ${noun} ${number}`}
              disabled={rows.length <= fewest}
              onClick={() => onChange(rows.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      <div>
        <Button small variant="quiet" icon={Plus} onClick={() => onChange([...rows, blank])}>
          Add {noun}
        </Button>
      </div>
    </div>
  );
}

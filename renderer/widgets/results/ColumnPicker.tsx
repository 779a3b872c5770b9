import { Columns3 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { EMPTY_LAYOUT } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { Checkbox, TextInput } from '../../ui/Controls';
import { Badge } from '../../ui/Feedback';
import { Popover } from '../../ui/Popover';
import { type ColumnControls, toggleColumn } from './column-actions';
import styles from './ResultsView.module.css';

const MOST_LISTED = 200;

/** `columns` here includes the hidden ones. */
export function ColumnPicker(controls: ColumnControls): ReactNode {
  const { columns, onLayout } = controls;
  const [search, setSearch] = useState('');
  const hidden = columns.filter((column) => column.hidden).length;
  return (
    <Popover
      label="Columns"
      width={260}
      trigger={
        <Button
          small
          variant="quiet"
          icon={Columns3}
          aria-label={hidden > 0 ? `Columns ${hidden} hidden` : 'Columns'}
          title="Columns"
        >
          <span className={styles.columnsLabel}>Columns</span>
          {hidden > 0 && <Badge tone="info">{hidden} hidden</Badge>}
        </Button>
      }
    >
      {() => (
        <>
          <div className={`row ${styles.pickerBar}`}>
            <TextInput
              className="grow"
              aria-label="Search columns"
              placeholder="Search"
              value={search}
              onChange={setSearch}
            />
            <Button onClick={() => onLayout(EMPTY_LAYOUT)}>Reset</Button>
          </div>
          <div className={`scroll ${styles.picker}`}>
            {columns
              .filter(({ title }) => title.toLowerCase().includes(search.toLowerCase()))
              .slice(0, MOST_LISTED)
              .map((column) => (
                <Checkbox
                  key={column.key}
                  checked={!column.hidden}
                  disabled={!column.hidden && hidden === columns.length - 1}
                  onChange={() => toggleColumn(controls, 'hidden', column.key)}
                >
                  <span className="truncate">{column.title}</span>
                </Checkbox>
              ))}
          </div>
        </>
      )}
    </Popover>
  );
}

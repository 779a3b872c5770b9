import { Columns3 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ResultSet } from '../../state/result-set';
import { EMPTY_LAYOUT } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { Checkbox, TextInput } from '../../ui/Controls';
import { Badge } from '../../ui/Feedback';
import { Popover } from '../../ui/Popover';
import { type ColumnControls, toggleColumn } from './column-actions';
import type { ResultColumn } from './columns';
import styles from './ResultsView.module.css';
import { getViewState, revealCell } from './selection';

const MOST_LISTED = 200;

/** `columns` here includes the hidden ones. */
export function ColumnPicker({
  results,
  ...controls
}: ColumnControls & { readonly results: ResultSet }): ReactNode {
  const { columns, layout, onLayout } = controls;
  const [search, setSearch] = useState('');
  const hidden = columns.filter((column) => column.hidden).length;
  const listed = columns.filter(({ title }) => title.toLowerCase().includes(search.toLowerCase()));
  const setHidden = (chosen: readonly ResultColumn[], isHidden: boolean): void => {
    const keys = new Set(chosen.map(({ key }) => key));
    const others = layout.hidden.filter((key) => !keys.has(key));
    onLayout({ ...layout, hidden: isHidden ? [...others, ...keys] : others });
  };
  const goTo = (wanted: ResultColumn): void => {
    setHidden([wanted], false);
    const column = columns.filter((other) => !other.hidden || other === wanted).indexOf(wanted);
    revealCell(results, { ...getViewState(results).selection.getState().active, column });
  };
  const which = search ? 'these' : 'all';
  return (
    <Popover
      label="Columns"
      width={280}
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
      {(close) => (
        <>
          <div className={`row ${styles.pickerBar}`}>
            <TextInput
              className="grow"
              aria-label="Search columns"
              placeholder="Search, then Enter to go there"
              value={search}
              onChange={setSearch}
              onKeyDown={(event) => {
                if (event.key !== 'Enter' || !listed[0]) return;
                event.preventDefault();
                goTo(listed[0]);
                close();
              }}
            />
          </div>
          <div className={`row ${styles.pickerBar} ${styles.pickerButtons}`}>
            <Button small onClick={() => setHidden(listed, false)}>
              Show {which}
            </Button>
            <Button small onClick={() => setHidden(listed, true)}>
              Hide {which}
            </Button>
            <span className="grow" />
            <Button small variant="quiet" onClick={() => onLayout(EMPTY_LAYOUT)}>
              Reset
            </Button>
          </div>
          <div className={`scroll ${styles.picker}`}>
            {listed.slice(0, MOST_LISTED).map((column) => (
              <Checkbox
                key={column.key}
                checked={!column.hidden}
                onChange={() => toggleColumn(controls, 'hidden', column.key)}
              >
                <span className="truncate">{column.title}</span>
              </Checkbox>
            ))}
            {listed.length > MOST_LISTED && <p className="caption">Search to see the others.</p>}
          </div>
        </>
      )}
    </Popover>
  );
}

// biome-ignore-all lint/a11y/useSemanticElements: a table cannot position its rows, which virtual scrolling needs
// biome-ignore-all lint/a11y/useFocusableInteractive: the keyboard reaches all of this through a cell's menu
// biome-ignore-all lint/a11y/useKeyWithClickEvents: as above

import { ArrowDown, ArrowUp, ChevronDown, Pin, UnfoldHorizontal } from 'lucide-react';
import { memo, type PointerEvent, type ReactNode, useState } from 'react';
import { type MeaningFinder, meaningForType } from '../../../../core/meanings/meaning';
import { IconButton } from '../../../ui/Button';
import { classes } from '../../../ui/classes';
import { openMenu } from '../../../ui/overlays';
import { MeaningMark } from '../../values/Meant';
import { TypeName } from '../../values/Value';
import {
  type ColumnControls,
  columnMenu,
  columnSortDirection,
  moveColumn,
  resizeColumn,
  sortBy,
  toggleColumn,
} from '../column-actions';
import { isContainer, type ResultColumn } from '../columns';
import styles from './Grid.module.css';
import type { ColumnWindow } from './geometry';

const DRAG_TYPE = 'application/x-docent-column';

interface GridHeaderProps {
  readonly window: ColumnWindow;
  readonly controls: ColumnControls;
  readonly meaningAt: MeaningFinder | undefined;
}

export const GridHeader = memo(function GridHeader({
  window,
  controls,
  meaningAt,
}: GridHeaderProps): ReactNode {
  const [dropAt, setDropAt] = useState<number>();
  return (
    <div role="row" aria-rowindex={1} className={styles.header}>
      <div role="columnheader" className={styles.gutter}>
        #
      </div>
      {window.cells.map(({ column, index, gap }) => {
        const { key, title, types, width, left, pinned } = column;
        const meaning = types
          .map((type) => meaningForType(meaningAt?.(column.path), type))
          .find(Boolean);
        const sorted = columnSortDirection(controls, column);
        const next = sorted === undefined ? 1 : sorted === 1 ? -1 : undefined;
        return (
          <div
            key={key}
            role="columnheader"
            aria-label={title}
            aria-colindex={index + 2}
            aria-sort={sorted && (sorted === 1 ? 'ascending' : 'descending')}
            title={title}
            draggable
            className={classes(
              styles.title,
              pinned && styles.pinned,
              index === dropAt && styles.drop,
            )}
            style={{ width, marginLeft: gap || undefined, left: pinned ? left : undefined }}
            onClick={({ target, shiftKey }) => {
              if (target instanceof Element && !target.closest('button, [data-resizer]'))
                sortBy(controls, column, next, shiftKey);
            }}
            onContextMenu={(event) => openMenu(event, columnMenu(controls, column))}
            onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAG_TYPE, key)}
            onDragEnd={() => setDropAt(undefined)}
            onDragOver={(event) => {
              if (!event.dataTransfer.types.includes(DRAG_TYPE)) return;
              event.preventDefault();
              setDropAt(index);
            }}
            onDrop={({ dataTransfer }) =>
              moveColumn(controls, dataTransfer.getData(DRAG_TYPE), index)
            }
          >
            <div className={styles.name}>
              <span className="truncate">{title}</span>
              {sorted && (sorted === 1 ? <ArrowUp /> : <ArrowDown />)}
              {pinned && <Pin />}
            </div>
            <div className={classes('truncate', styles.types)}>
              {types.map((type) => (
                <TypeName key={type} type={type} />
              ))}
              {meaning && (
                <>
                  {' '}
                  <MeaningMark meaning={meaning} />
                </>
              )}
            </div>
            <HeaderButtons controls={controls} column={column} />
            <div
              data-resizer
              className={styles.resizer}
              onPointerDown={(event) => startResize(event, controls, column)}
            />
          </div>
        );
      })}
    </div>
  );
});

function startResize(
  start: PointerEvent<HTMLElement>,
  controls: ColumnControls,
  { key, width }: ResultColumn,
): void {
  const handle: HTMLElement = start.currentTarget;
  const drag = new AbortController();
  const { signal } = drag;
  // Keeps the header from being dragged instead.
  start.preventDefault();
  handle.setPointerCapture(start.pointerId);
  handle.addEventListener(
    'pointermove',
    ({ clientX }) => resizeColumn(controls, key, width + clientX - start.clientX),
    { signal },
  );
  handle.addEventListener('lostpointercapture', () => drag.abort(), { signal });
}

interface HeaderButtonsProps {
  readonly controls: ColumnControls;
  readonly column: ResultColumn;
}

function HeaderButtons({ controls, column }: HeaderButtonsProps): ReactNode {
  const { key, title, types } = column;
  return (
    <div className={styles.tools}>
      {types.some(isContainer) && !controls.layout.expanded.includes(key) && (
        <IconButton
          small
          tabIndex={-1}
          icon={UnfoldHorizontal}
          label={`Expand ${title}`}
          onClick={() => toggleColumn(controls, 'expanded', key)}
        />
      )}
      <IconButton
        small
        tabIndex={-1}
        icon={ChevronDown}
        label={`Options for ${title}`}
        onClick={(event) => openMenu(event.currentTarget, columnMenu(controls, column))}
      />
    </div>
  );
}

import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  useId,
  useReducer,
  useRef,
  useState,
} from 'react';
import type { Path } from '../../../../core/bson';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { isRightClick } from '../../../ui/input-events';
import { revealRow, rowAfterKey, useViewport, visibleRows } from '../../../ui/use-viewport';
import { editAt, type Focus, handleRowKey, isMenuKey, type RowActions, rowMenu } from '../actions';
import { hasRow, select, useSelection } from '../selection';
import { useScrollMemory, useShownRows } from '../use-place';
import { useRowMenu } from '../use-row-menu';
import { outlineOf } from './outline';
import styles from './Tree.module.css';
import { LINE_HEIGHT, TreeLine } from './TreeLine';

interface TreeProps {
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: RowActions;
  readonly columns: readonly Path[];
}

export function Tree({ label, results, actions, columns }: TreeProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const id = useId();
  useScrollMemory(results, 'tree', scroller);
  const viewport = useViewport(scroller);
  const display = useSettings();
  const selection = useSelection(results);
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const [chosen, setChosen] = useState(0);
  const [marked, openRowMenu] = useRowMenu<number>();
  const outline = outlineOf(results);
  const { count } = outline;
  const active = Math.min(chosen, count - 1);
  const indexes = visibleRows(viewport, LINE_HEIGHT, count);
  useShownRows(
    results,
    outline.line(indexes[0] ?? 0).row,
    outline.line(indexes.at(-1) ?? 0).row + 1,
  );

  const focusOn = (index: number): Focus | undefined => {
    const { row, path, more, repeated } = outline.line(index);
    const document = results.row(row);
    const field = more || repeated ? [] : path;
    const element =
      window.document.getElementById(`${id}${index}`)?.querySelector('[data-value]') ?? null;
    return (
      document && {
        results,
        actions,
        document,
        path: field,
        element,
        columns,
        copies: field.length > 0 ? 'value' : 'documents',
      }
    );
  };
  const choose = (index: number, keys?: Parameters<typeof select>[2]): void => {
    setChosen(index);
    select(results, { row: outline.line(index).row, column: 0 }, keys, true);
    revealRow(scroller.current, index, LINE_HEIGHT);
  };
  const toggle = (index: number): void => {
    outline.toggle(outline.line(index));
    redraw();
  };
  const showMenu = (index: number, at?: MouseEvent): void => {
    const focus = focusOn(index);
    const place = at ?? focus?.element;
    if (focus && place)
      openRowMenu(
        index,
        place,
        rowMenu(
          focus,
          focus.path.filter((step) => typeof step === 'string'),
        ),
      );
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, shiftKey } = event;
    const { expanded, more, path } = outline.line(active);
    const next = rowAfterKey(key, active, count, Math.floor(viewport.height / LINE_HEIGHT));
    const focus = focusOn(active);
    const opens =
      key === 'ArrowRight'
        ? expanded === false
        : key === 'ArrowLeft'
          ? expanded
          : key === ' ' && expanded !== undefined;
    if (next !== undefined) choose(next, { shiftKey });
    else if (opens || (more && (key === 'Enter' || key === ' '))) toggle(active);
    else if (key === 'ArrowLeft' && path.length > 0) {
      let parent = active - 1;
      while (outline.line(parent).path.length >= path.length) parent--;
      choose(parent);
    } else if (isMenuKey(event)) showMenu(active);
    else if (!focus || !handleRowKey(event, focus)) return;
    event.preventDefault();
  };

  return (
    <div
      ref={scroller}
      role="tree"
      aria-label={label}
      aria-multiselectable
      aria-activedescendant={indexes.includes(active) ? `${id}${active}` : undefined}
      tabIndex={0}
      className={styles.tree}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: count * LINE_HEIGHT }}>
        {indexes.map((index) => {
          const line = outline.line(index);
          const inSelection = hasRow(selection, line.row);
          return (
            <TreeLine
              key={index}
              id={`${id}${index}`}
              index={index}
              line={line}
              display={display}
              data-menu-open={index === marked || undefined}
              active={index === active}
              selected={inSelection && line.path.length === 0}
              onToggle={() => toggle(index)}
              onPointerDown={(event) =>
                isRightClick(event) && inSelection ? setChosen(index) : choose(index, event)
              }
              onContextMenu={(event) => showMenu(index, event)}
              onDoubleClick={() => {
                const focus = focusOn(index);
                if (line.expanded !== undefined) toggle(index);
                else if (focus && !line.more) editAt(focus);
              }}
            />
          );
        })}
      </div>
    </div>
  );
}

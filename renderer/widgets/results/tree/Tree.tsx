import { type ReactNode, useId, useRef } from 'react';
import type { Path } from '../../../../core/bson';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { isRightClick } from '../../../ui/input-events';
import { sheetHeight } from '../../../ui/tall-scroll';
import { useViewport, visibleRows } from '../../../ui/use-viewport';
import { type ActionTarget, editAt } from '../actions';
import type { DocumentActions } from '../document-actions';
import { useRangeEditor } from '../grid/use-range-editor';
import { useScrollMemory, useShownRows } from '../scrolling';
import { pendingCell } from '../selected';
import { hasRow, useSelection } from '../selection';
import { useFoundText } from '../use-found-text';
import { getOutline, type OutlineLine } from './outline';
import styles from './Tree.module.css';
import { LINE_HEIGHT, TreeLine } from './TreeLine';
import { useTreeCursor } from './use-tree-cursor';

interface TreeProps {
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly columns: readonly Path[];
}

export function Tree({ label, results, actions, columns }: TreeProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const id = useId();
  const display = useSettings();
  const selection = useSelection(results);
  const outline = getOutline(results);
  const { count } = outline;
  const viewport = useViewport(scroller, count * LINE_HEIGHT);
  useScrollMemory(results, 'tree', scroller);
  useFoundText(results, scroller);

  const indexes = visibleRows(viewport, LINE_HEIGHT, count);
  useShownRows(
    results,
    outline.line(indexes[0] ?? 0).row,
    outline.line(indexes.at(-1) ?? 0).row + 1,
  );

  const { editor, open } = useRangeEditor();
  const focusOn = (index: number): ActionTarget | undefined => {
    const line = outline.line(index);
    const focus = lineFocus(line, `${id}${index}`, { results, actions, columns });
    if (!focus || !actions.hasPending) return focus;
    // As in the grid, an edit joins those that are pending.
    const range = { rows: [line.row], columns: [{ path: focus.path, types: [] }] };
    return { ...focus, editPending: (typed) => open(focus, typed, range) };
  };
  const { active, marked, setChosen, choose, toggle, showMenu, onKeyDown } = useTreeCursor({
    outline,
    results,
    scroller,
    linesPerPage: Math.floor(viewport.height / LINE_HEIGHT),
    focusOn,
  });

  return (
    <>
      <div
        ref={scroller}
        role="tree"
        aria-label={label}
        aria-multiselectable
        aria-activedescendant={indexes.includes(active) ? `${id}${active}` : undefined}
        tabIndex={0}
        data-rows
        className={styles.tree}
        onKeyDown={onKeyDown}
      >
        <div style={{ height: sheetHeight(count * LINE_HEIGHT) }}>
          {indexes.map((index) => {
            const line = outline.line(index);
            const document = results.row(line.row);
            const pending = document && actions.pending?.(document);
            const inSelection = hasRow(selection, line.row);
            return (
              <TreeLine
                key={index}
                id={`${id}${index}`}
                top={index * LINE_HEIGHT - viewport.offset}
                line={line}
                edited={
                  document && !line.more && !line.repeated
                    ? pendingCell(pending, document, line.path)
                    : undefined
                }
                display={display}
                meaning={actions.meaningAt?.(line.path)}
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
      {editor}
    </>
  );
}

function lineFocus(
  line: OutlineLine,
  elementId: string,
  { results, actions, columns }: Omit<TreeProps, 'label'>,
): ActionTarget | undefined {
  const { row, path, more, repeated } = line;
  const document = results.row(row);
  const field = more || repeated ? [] : path;
  const element = window.document.getElementById(elementId)?.querySelector('[data-value]') ?? null;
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
}

import { useVirtualizer } from '@tanstack/react-virtual';
import { Ellipsis } from 'lucide-react';
import {
  type KeyboardEvent,
  memo,
  type ReactNode,
  useCallback,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { type Path, rawDocument } from '../../../../core/bson';
import type { UuidOrder } from '../../../../core/display';
import { type PrintMode, printValue } from '../../../../core/syntax';
import type { PendingRow } from '../../../state/drafts/cell-edits';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { IconButton } from '../../../ui/Button';
import { Badge } from '../../../ui/Feedback';
import { formatBytes, formatCount } from '../../../ui/format';
import { isRightClick, shortcutKey } from '../../../ui/input-events';
import type { openMenu } from '../../../ui/overlays';
import { rowAfterKey } from '../../../ui/use-viewport';
import { Highlighted } from '../../code/Code';
import { type ActionTarget, handleEndKey, handleRowKey, isMenuKey } from '../actions';
import type { DocumentActions } from '../document-actions';
import { rowMenu } from '../row-menu';
import { useReveal, useScrollMemory, useShownRows } from '../scrolling';
import { getViewState, hasRow, select, useFound, useSelection } from '../selection';
import { UnsavedEdits } from '../UnsavedEdits';
import { useFoundText } from '../use-found-text';
import { useRowMenu } from '../use-row-menu';
import styles from './JsonView.module.css';
import { shorten } from './shorten';
import { useMatchScroll } from './use-match-scroll';

const USUAL_HEIGHT = 260;
/** Each document has a height of its own, so a row far down is shown within a stretch of this many. */
const STRETCH_ROWS = 400;

interface JsonViewProps {
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly columns: readonly Path[];
  readonly mode: PrintMode;
}

export function JsonView({ label, results, actions, columns, mode }: JsonViewProps): ReactNode {
  const scroller = useRef<HTMLElement>(null);
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  const selection = useSelection(results);

  const { first, count, moveTo } = useStretch(results, selection.active.row);
  const virtualizer = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => USUAL_HEIGHT,
    getItemKey: useCallback((index: number) => first + index, [first]),
  });
  useScrollMemory(results, 'json', scroller);
  const items = virtualizer.getVirtualItems().map((item) => ({ ...item, row: first + item.index }));
  useShownRows(results, items[0]?.row ?? 0, (items.at(-1)?.row ?? 0) + 1);
  const found = useFound(results);
  useFoundText(results, scroller);
  const showMatch = useMatchScroll(
    scroller,
    (row) => virtualizer.getOffsetForIndex(row - first, 'start')?.[0],
  );
  useReveal(results, ({ row }) => {
    if (row < first || row >= first + count) moveTo(row);
    else if (found.has(row)) showMatch(row);
    else virtualizer.scrollToIndex(row - first);
  });
  const shownFirst = useRef(0);
  // biome-ignore lint/correctness/useExhaustiveDependencies: only a new stretch moves the view
  useLayoutEffect(() => {
    if (first > 0 || shownFirst.current > 0)
      virtualizer.scrollToIndex(selection.active.row - first);
    shownFirst.current = first;
  }, [first]);

  const { marked, showMenu, onKeyDown } = useJsonKeys(results, actions, columns);

  return (
    <section
      ref={scroller}
      aria-label={label}
      tabIndex={0}
      data-rows
      className={styles.view}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: virtualizer.getTotalSize() }}>
        {items.map(({ index, row, start, size }) => {
          const document = results.row(row);
          return (
            <article
              key={row}
              ref={virtualizer.measureElement}
              data-index={index}
              data-row={row}
              data-menu-open={row === marked || undefined}
              data-found={found.has(row) || undefined}
              aria-current={hasRow(selection, row)}
              className={styles.document}
              style={{ top: start, height: document ? undefined : size }}
              onPointerDown={(event) => {
                if (!isRightClick(event) || !hasRow(selection, row))
                  select(results, { row, column: 0 }, event, true);
              }}
              onContextMenu={(event) => showMenu(row, event)}
            >
              <span className={styles.number}>{formatCount(row + 1)}</span>
              {document && (
                <DocumentText
                  document={document}
                  pending={actions.pending?.(document)}
                  mode={mode}
                  uuidOrder={uuidOrder}
                />
              )}
              <IconButton
                small
                tabIndex={-1}
                icon={Ellipsis}
                label={`Actions for row ${row + 1}`}
                onClick={(event) => showMenu(row, event.currentTarget)}
              />
            </article>
          );
        })}
      </div>
    </section>
  );
}

/** The rows that can be scrolled through: all that the cursor has read, or a stretch farther down. */
function useStretch(
  results: ResultSet,
  activeRow: number,
): { first: number; count: number; moveTo(row: number): void } {
  const around = (row: number): { results: ResultSet; first: number } => ({
    results,
    first: row < results.count ? 0 : Math.max(0, row - STRETCH_ROWS / 2),
  });
  const [stretch, setStretch] = useState(() => around(activeRow));
  const first = stretch.results === results ? stretch.first : 0;
  const isAtStart = first === 0 && activeRow < results.count;
  const count = isAtStart
    ? results.count
    : Math.max(0, Math.min(STRETCH_ROWS, results.length - first));
  return { first, count, moveTo: (row) => setStretch(around(row)) };
}

const DocumentText = memo(function DocumentText(props: {
  readonly document: Uint8Array;
  readonly pending: PendingRow | undefined;
  readonly mode: PrintMode;
  readonly uuidOrder: UuidOrder;
}): ReactNode {
  const { document, pending, mode, uuidOrder } = props;
  const { value, shortened } = shorten(rawDocument(document));
  return (
    <div className="grow">
      {pending && <UnsavedEdits pending={pending} />}
      {shortened && (
        <Badge tone="warning">
          Shortened. Open the document to see all {formatBytes(document.length)}.
        </Badge>
      )}
      <pre className="selectable" data-searched>
        <Highlighted text={printValue(value, mode, { uuidOrder })} />
      </pre>
    </div>
  );
});

interface JsonKeys {
  readonly marked: number | undefined;
  readonly showMenu: (row: number, at: Parameters<typeof openMenu>[0]) => void;
  readonly onKeyDown: (event: KeyboardEvent) => void;
}

/** The view's keys and its menu. */
function useJsonKeys(
  results: ResultSet,
  actions: DocumentActions,
  columns: readonly Path[],
): JsonKeys {
  const selection = useSelection(results);
  const [marked, openRowMenu] = useRowMenu<number>();
  const focusOn = (row: number): ActionTarget | undefined => {
    const document = results.row(row);
    return (
      document && {
        results,
        actions,
        document,
        path: [],
        element: null,
        columns,
        copies: 'documents',
      }
    );
  };
  const showMenu = (row: number, at: Parameters<typeof openMenu>[0]): void => {
    const focus = focusOn(row);
    if (focus) openRowMenu(row, at, rowMenu(focus));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { row } = selection.active;
    const next = event.key.startsWith('Page')
      ? undefined
      : rowAfterKey(event.key, row, results.length, 0);
    const focus = focusOn(row);
    const copiesText = shortcutKey(event) === 'c' && getSelection()?.isCollapsed === false;
    if (event.target !== event.currentTarget || copiesText || handleEndKey(event, results)) return;
    if (next !== undefined) {
      select(results, { row: next, column: 0 }, { shiftKey: event.shiftKey }, true);
      getViewState(results).selection.setState({ revealed: { row: next, column: 0 } });
    } else if (isMenuKey(event))
      showMenu(
        row,
        event.currentTarget.querySelector(`[data-row="${row}"] button`) ?? event.currentTarget,
      );
    else if (!focus || !handleRowKey(event, focus)) return;
    event.preventDefault();
  };
  return { marked, showMenu, onKeyDown };
}

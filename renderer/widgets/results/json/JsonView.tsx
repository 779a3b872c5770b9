import { useVirtualizer } from '@tanstack/react-virtual';
import { Ellipsis } from 'lucide-react';
import { type KeyboardEvent, memo, type ReactNode, useRef } from 'react';
import type { Path } from '../../../../core/bson';
import type { UuidOrder } from '../../../../core/display';
import { type PrintMode, printValue } from '../../../../core/syntax';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { IconButton } from '../../../ui/Button';
import { Badge } from '../../../ui/Feedback';
import { formatBytes, formatCount } from '../../../ui/format';
import { isRightClick, shortcutKey } from '../../../ui/input-events';
import type { openMenu } from '../../../ui/overlays';
import { rowAfterKey } from '../../../ui/use-viewport';
import { Highlighted } from '../../code/Code';
import {
  type ActionTarget,
  type DocumentActions,
  handleRowKey,
  isMenuKey,
  rowMenu,
} from '../actions';
import { useScrollMemory, useShownRows } from '../scrolling';
import { hasRow, select, useSelection } from '../selection';
import { useRowMenu } from '../use-row-menu';
import styles from './JsonView.module.css';
import { shorten } from './shorten';

const USUAL_HEIGHT = 260;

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

  const virtualizer = useVirtualizer({
    count: results.count,
    getScrollElement: () => scroller.current,
    estimateSize: () => USUAL_HEIGHT,
  });
  useScrollMemory(results, 'json', scroller);
  const items = virtualizer.getVirtualItems();
  useShownRows(results, items[0]?.index ?? 0, (items.at(-1)?.index ?? 0) + 1);

  const { marked, showMenu, onKeyDown } = useJsonKeys(results, actions, columns, (row) =>
    virtualizer.scrollToIndex(row),
  );

  return (
    <section
      ref={scroller}
      aria-label={label}
      tabIndex={0}
      className={styles.view}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: virtualizer.getTotalSize() }}>
        {items.map(({ index, start, size }) => {
          const document = results.row(index);
          return (
            <article
              key={index}
              ref={virtualizer.measureElement}
              data-index={index}
              data-menu-open={index === marked || undefined}
              aria-current={hasRow(selection, index)}
              className={styles.document}
              style={{ top: start, height: document ? undefined : size }}
              onPointerDown={(event) => {
                if (!isRightClick(event) || !hasRow(selection, index))
                  select(results, { row: index, column: 0 }, event, true);
              }}
              onContextMenu={(event) => showMenu(index, event)}
            >
              <span className={styles.number}>{formatCount(index + 1)}</span>
              {document && <DocumentText document={document} mode={mode} uuidOrder={uuidOrder} />}
              <IconButton
                small
                tabIndex={-1}
                icon={Ellipsis}
                label={`Actions for row ${index + 1}`}
                onClick={(event) => showMenu(index, event.currentTarget)}
              />
            </article>
          );
        })}
      </div>
    </section>
  );
}

const DocumentText = memo(function DocumentText(props: {
  readonly document: Uint8Array;
  readonly mode: PrintMode;
  readonly uuidOrder: UuidOrder;
}): ReactNode {
  const { document, mode, uuidOrder } = props;
  const { value, shortened } = shorten(document);
  return (
    <div className="grow">
      {shortened && (
        <Badge tone="warning">
          Shortened. Open the document to see all {formatBytes(document.length)}.
        </Badge>
      )}
      <pre className="selectable">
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
  scrollToRow: (row: number) => void,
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
      : rowAfterKey(event.key, row, results.count, 0);
    const focus = focusOn(row);
    const copiesText = shortcutKey(event) === 'c' && getSelection()?.isCollapsed === false;
    if (event.target !== event.currentTarget || copiesText) return;
    if (next !== undefined) {
      select(results, { row: next, column: 0 }, { shiftKey: event.shiftKey }, true);
      scrollToRow(next);
    } else if (isMenuKey(event))
      showMenu(
        row,
        event.currentTarget.querySelector(`[data-index="${row}"] button`) ?? event.currentTarget,
      );
    else if (!focus || !handleRowKey(event, focus)) return;
    event.preventDefault();
  };
  return { marked, showMenu, onKeyDown };
}

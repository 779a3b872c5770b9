import { ArrowDown, ArrowUp, CopyPlus, Eye, EyeOff, GripVertical, Trash2, X } from 'lucide-react';
import { type DragEvent, type KeyboardEvent, type ReactNode, useState } from 'react';
import type { BaseRow } from '../../../core/filter';
import { IconButton } from '../../ui/Button';
import { Checkbox } from '../../ui/Controls';
import { classes } from '../../ui/classes';
import { type MenuEntry, openMenu } from '../../ui/overlays';
import { changeAndFocus, removeAndFocusNeighbour } from './focus';
import { RowProblem } from './parts';
import styles from './Rows.module.css';

type Side = 'before' | 'after';

/** What can be done to the rows of one list or tree. Rows are dragged only within it. */
export interface BuilderRowActions<Row> {
  replace(row: Row, ...rows: Row[]): void;
  duplicate(row: Row): void;
  step(row: Row, step: 1 | -1): void;
  drop(id: string, on: Row, side: Side): void;
  /** The entries of a row's menu beyond those that every row has. */
  menu(row: Row): MenuEntry[];
}

interface RowFrameProps<Row> {
  readonly row: Row;
  readonly label: string;
  readonly actions: BuilderRowActions<Row>;
  /** The inputs after the operator. */
  readonly operands?: ReactNode;
  /** What the row holds under its line. */
  readonly below?: ReactNode;
  readonly children: ReactNode;
}

let dragged: { readonly id: string; readonly actions: unknown } | undefined;

/**
 * The parts that every row has: a drag handle with a menu, a checkbox, a Remove button and its
 * problem.
 */
export function RowFrame<Row extends BaseRow>(props: RowFrameProps<Row>): ReactNode {
  const { row, label, actions, operands, below, children } = props;
  const [dropSide, setDropSide] = useState<Side>();
  const toggle = (): void => actions.replace(row, { ...row, off: !row.off });
  const step = (by: 1 | -1): void => changeAndFocus(() => actions.step(row, by), row.id, 'handle');
  const remove = (): void => removeAndFocusNeighbour(row.id, () => actions.replace(row));
  const entries = (): MenuEntry[] => [
    { label: row.off ? 'Switch on' : 'Switch off', icon: row.off ? Eye : EyeOff, run: toggle },
    { label: 'Duplicate', icon: CopyPlus, run: () => actions.duplicate(row) },
    'separator',
    { label: 'Move up', icon: ArrowUp, keys: 'Alt+↑', run: () => step(-1) },
    { label: 'Move down', icon: ArrowDown, keys: 'Alt+↓', run: () => step(1) },
    ...actions.menu(row),
    'separator',
    { label: 'Remove', icon: Trash2, danger: true, run: remove },
  ];
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!event.altKey || !['ArrowUp', 'ArrowDown'].includes(event.key)) return;
    event.preventDefault();
    step(event.key === 'ArrowUp' ? -1 : 1);
  };

  return (
    <fieldset
      aria-label={label}
      data-row={row.id}
      className={classes(styles.row, row.off && styles.off)}
    >
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the handle's menu does the same */}
      <div
        className={styles.line}
        data-drop={dropSide}
        onKeyDown={onKeyDown}
        onDragOver={(event) => {
          if (dragged?.actions !== actions) return;
          event.preventDefault();
          setDropSide(sideUnderPointer(event));
        }}
        onDragLeave={() => setDropSide(undefined)}
        onDrop={(event) => {
          setDropSide(undefined);
          if (dragged?.actions === actions) actions.drop(dragged.id, row, sideUnderPointer(event));
          dragged = undefined;
        }}
      >
        <DragHandle id={row.id} actions={actions} entries={entries} />
        <Checkbox
          aria-label="Use this row"
          title={row.off ? 'Switch on' : 'Switch off'}
          className={styles.toggle}
          checked={!row.off}
          onChange={toggle}
        />
        <div className={styles.parts}>
          {children}
          <div data-operands className={styles.operands}>
            {operands}
          </div>
        </div>
        <IconButton small icon={X} label="Remove row" className={styles.remove} onClick={remove} />
      </div>
      <RowProblem id={row.id} />
      {below && (
        <div data-operands className={styles.below}>
          {below}
        </div>
      )}
    </fieldset>
  );
}

const sideUnderPointer = ({ currentTarget, clientY }: DragEvent): Side => {
  const { top, height } = currentTarget.getBoundingClientRect();
  return clientY < top + height / 2 ? 'before' : 'after';
};

interface DragHandleProps {
  readonly id: string;
  readonly actions: unknown;
  readonly entries: () => MenuEntry[];
}

function DragHandle({ id, actions, entries }: DragHandleProps): ReactNode {
  return (
    <IconButton
      small
      icon={GripVertical}
      label="Row actions"
      title="Click for actions, drag to move"
      aria-haspopup="menu"
      className={styles.handle}
      data-handle
      draggable
      onClick={({ currentTarget }) => openMenu(currentTarget, entries())}
      onDragStart={({ dataTransfer, currentTarget }) => {
        dragged = { id, actions };
        dataTransfer.effectAllowed = 'move';
        dataTransfer.setDragImage(currentTarget.parentElement ?? currentTarget, 8, 12);
      }}
      onDragEnd={() => {
        dragged = undefined;
      }}
    />
  );
}

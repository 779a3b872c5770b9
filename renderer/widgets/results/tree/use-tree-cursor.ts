import { ChevronsUpDown } from 'lucide-react';
import { type KeyboardEvent, type MouseEvent, type RefObject, useReducer, useState } from 'react';
import type { Path } from '../../../../core/bson';
import { useCommand } from '../../../state/commands';
import type { ResultSet } from '../../../state/result-set';
import { showToast } from '../../../ui/overlays';
import { revealRow, rowAfterKey } from '../../../ui/use-viewport';
import { type ActionTarget, handleEndKey, handleRowKey, isMenuKey } from '../actions';
import { rowMenu } from '../row-menu';
import { useReveal } from '../scrolling';
import { getViewState, select } from '../selection';
import { useRowMenu } from '../use-row-menu';
import type { Outline } from './outline';
import { LINE_HEIGHT } from './TreeLine';

interface TreeCursorInput {
  readonly outline: Outline;
  readonly results: ResultSet;
  readonly scroller: RefObject<HTMLElement | null>;
  readonly linesPerPage: number;
  readonly focusOn: (index: number) => ActionTarget | undefined;
}

interface TreeCursor {
  readonly active: number;
  readonly marked: number | undefined;
  readonly setChosen: (index: number) => void;
  readonly choose: (index: number, keys?: Parameters<typeof select>[2]) => void;
  readonly toggle: (index: number) => void;
  readonly showMenu: (index: number, at?: MouseEvent) => void;
  readonly onKeyDown: (event: KeyboardEvent) => void;
}

/** The active line of the tree, and the keys and the menu that act on it. */
export function useTreeCursor({
  outline,
  results,
  scroller,
  linesPerPage,
  focusOn,
}: TreeCursorInput): TreeCursor {
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const [chosen, setChosen] = useState(0);
  const [marked, openRowMenu] = useRowMenu<number>();
  const { count } = outline;
  const active = Math.min(chosen, count - 1);
  const choose = (index: number, keys?: Parameters<typeof select>[2]): void => {
    setChosen(index);
    select(results, { row: outline.line(index).row, column: 0 }, keys, true);
    getViewState(results).selection.setState({ field: focusOn(index)?.path });
    revealRow(scroller.current, index, LINE_HEIGHT);
  };
  const toggle = (index: number): void => {
    outline.toggle(outline.line(index));
    redraw();
  };
  const showMenu = (index: number, at?: MouseEvent): void => {
    const focus = focusOn(index);
    const place = at ?? focus?.element;
    if (!focus || !place) return;
    const filterPath = focus.path.filter((step) => typeof step === 'string');
    const ownEntries = [
      outline.line(index).expanded !== undefined && {
        label: 'Expand all below',
        icon: ChevronsUpDown,
        keys: '*',
        run: () => expandBelow(index),
      },
    ];
    openRowMenu(index, place, rowMenu(focus, { filterPath, ownEntries }));
  };
  const expandAll = (rows: readonly number[], path?: Path): void => {
    if (!outline.expandAll(rows, path))
      showToast({
        tone: 'info',
        message: 'That was too much to expand at once. Expand all again for more.',
      });
    redraw();
  };
  const expandBelow = (index: number): void =>
    expandAll([outline.line(index).row], outline.line(index).path);
  /** The cursor stays on its document while the lines above it come and go. */
  const keepingRow = (change: () => void): void => {
    const { row } = outline.line(active);
    change();
    getViewState(results).selection.setState({ revealed: { row, column: 0 }, field: undefined });
  };
  useCommand('expandAll', () => keepingRow(() => expandAll(results.heldIndexes())));
  useCommand('collapseAll', () => keepingRow(() => outline.collapseAll()));
  useReveal(results, ({ row }) => {
    setChosen(outline.lineOfRow(row));
    revealRow(scroller.current, outline.lineOfRow(row), LINE_HEIGHT);
  });

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, shiftKey } = event;
    if (handleEndKey(event, results)) return;
    const { expanded, more, path } = outline.line(active);
    const next = rowAfterKey(key, active, count, linesPerPage);
    const focus = focusOn(active);
    const opens =
      key === 'ArrowRight'
        ? expanded === false
        : key === 'ArrowLeft'
          ? expanded
          : key === ' ' && expanded !== undefined;
    if (next !== undefined) choose(next, { shiftKey });
    else if (key === '*' && expanded !== undefined) expandBelow(active);
    else if (opens || (more && (key === 'Enter' || key === ' '))) toggle(active);
    else if (key === 'ArrowLeft' && path.length > 0) {
      let parent = active - 1;
      while (outline.line(parent).path.length >= path.length) parent--;
      choose(parent);
    } else if (isMenuKey(event)) showMenu(active);
    else if (!focus || !handleRowKey(event, focus)) return;
    event.preventDefault();
  };
  return { active, marked, setChosen, choose, toggle, showMenu, onKeyDown };
}

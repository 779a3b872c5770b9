import { type KeyboardEvent, type MouseEvent, type RefObject, useReducer, useState } from 'react';
import type { ResultSet } from '../../../state/result-set';
import { revealRow, rowAfterKey } from '../../../ui/use-viewport';
import { type ActionTarget, handleRowKey, isMenuKey, rowMenu } from '../actions';
import { select } from '../selection';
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
    const next = rowAfterKey(key, active, count, linesPerPage);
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
  return { active, marked, setChosen, choose, toggle, showMenu, onKeyDown };
}

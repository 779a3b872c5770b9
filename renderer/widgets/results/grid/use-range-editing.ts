import { type ReactNode, type RefObject, useEffect, useRef } from 'react';
import { call, reportError } from '../../../state/api';
import { useCommand } from '../../../state/commands';
import { showToast } from '../../../ui/overlays';
import type { ActionTarget } from '../actions';
import {
  type CellRange,
  type EditableGrid,
  fillDown,
  pasteBlock,
  selectedRange,
} from './range-edits';
import { useRangeEditor } from './use-range-editor';

export interface RangeEditing {
  readonly editor: ReactNode;
  /** Opens the editor over a cell, for `range` or else the selection. Absent where rows are read-only. */
  readonly begin?: (over: ActionTarget, typed: string | undefined, range?: CellRange) => void;
  readonly fill?: () => void;
  readonly paste?: () => void;
}

export function useRangeEditing(
  grid: EditableGrid,
  scroller: RefObject<HTMLElement | null>,
): RangeEditing {
  const { editor, open } = useRangeEditor();
  const isEditable = grid.actions.editCells !== undefined;
  const fill = (): void => void fillDown(grid).catch(reportError);
  // In an input, Ctrl+D must not change cells that the user is not looking at.
  useCommand(
    'fillDown',
    isEditable ? () => document.activeElement?.closest('input, textarea') ?? fill() : undefined,
  );

  const latest = useRef(grid);
  latest.current = grid;
  useEffect(() => {
    const onPaste = (event: ClipboardEvent): void => {
      if (document.activeElement !== scroller.current) return;
      event.preventDefault();
      const text = event.clipboardData?.getData('text') ?? '';
      if (latest.current.actions.editCells) pasteBlock(latest.current, text).catch(reportError);
      else showToast({ tone: 'info', message: 'These rows cannot be edited.' });
    };
    document.addEventListener('paste', onPaste);
    return () => document.removeEventListener('paste', onPaste);
  }, [scroller]);

  const begin: RangeEditing['begin'] = (over, typed, range = selectedRange(grid)) =>
    open(over, typed, range);
  const paste = (): void =>
    void call('clipboard/read', undefined)
      .then((text) => pasteBlock(grid, text))
      .catch(reportError);
  return isEditable ? { editor, begin, fill, paste } : { editor: undefined };
}

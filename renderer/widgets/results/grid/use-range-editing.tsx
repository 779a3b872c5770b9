import { type ReactNode, type RefObject, useEffect, useRef, useState } from 'react';
import { decodeStoredRaw } from '../../../../core/bson';
import { reportError } from '../../../state/api';
import { useCommand } from '../../../state/commands';
import { survivesTextarea } from '../../../state/drafts/open';
import { showToast } from '../../../ui/overlays';
import { shownText } from '../../values/Meant';
import type { ActionTarget } from '../actions';
import { shownCell } from '../selected';
import { type RangeEdit, RangeEditor } from './RangeEditor';
import {
  type CellRange,
  countCells,
  type EditableGrid,
  fillDown,
  pasteBlock,
  selectedRange,
} from './range-edits';

export interface RangeEditing {
  readonly editor: ReactNode;
  /** Opens the editor over a cell, for `range` or else the selection. Absent where rows are read-only. */
  readonly begin?: (over: ActionTarget, typed: string | undefined, range?: CellRange) => void;
  readonly fill?: () => void;
}

export function useRangeEditing(
  grid: EditableGrid,
  scroller: RefObject<HTMLElement | null>,
): RangeEditing {
  const [edit, setEdit] = useState<RangeEdit>();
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

  const begin: RangeEditing['begin'] = (
    { document, path, element },
    typed,
    range = selectedRange(grid),
  ) => {
    const raw = shownCell(grid.actions, document, path);
    const hasValue = raw && raw.type !== 'null' && raw.type !== 'undefined';
    const text =
      typed ?? (hasValue ? shownText(decodeStoredRaw(raw), grid.actions.meaningAt?.(path)) : '');
    if (!survivesTextarea(text) && countCells(range) === 1) {
      grid.actions.open?.(document);
      return;
    }
    setEdit({
      grid,
      range,
      text: survivesTextarea(text) ? text : '',
      wasTyped: typed !== undefined,
      anchor: element?.getBoundingClientRect(),
    });
  };
  const editor = edit && <RangeEditor edit={edit} onClose={() => setEdit(undefined)} />;
  return isEditable ? { editor, begin, fill } : { editor: undefined };
}

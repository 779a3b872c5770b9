import { type ReactNode, useState } from 'react';
import { decodeStoredRaw } from '../../../../core/bson';
import { survivesTextarea } from '../../../state/drafts/open';
import { shownText } from '../../values/Meant';
import type { ActionTarget } from '../actions';
import { shownCell } from '../selected';
import { type RangeEdit, RangeEditor } from './RangeEditor';
import { type CellRange, countCells } from './range-edits';

interface OpenableRangeEditor {
  readonly editor: ReactNode;
  open(over: ActionTarget, typed: string | undefined, range: CellRange): void;
}

/** The editor whose value becomes a pending edit. */
export function useRangeEditor(): OpenableRangeEditor {
  const [edit, setEdit] = useState<RangeEdit>();
  return {
    editor: edit && <RangeEditor edit={edit} onClose={() => setEdit(undefined)} />,
    open({ results, actions, document, path, element }, typed, range): void {
      const raw = shownCell(actions, document, path);
      const hasValue = raw && raw.type !== 'null' && raw.type !== 'undefined';
      const text =
        typed ?? (hasValue ? shownText(decodeStoredRaw(raw), actions.meaningAt?.(path)) : '');
      if (!survivesTextarea(text) && countCells(range) === 1) {
        actions.open?.(document);
        return;
      }
      setEdit({
        grid: { results, actions },
        range,
        text: survivesTextarea(text) ? text : '',
        wasTyped: typed !== undefined,
        anchor: element?.getBoundingClientRect(),
      });
    },
  };
}

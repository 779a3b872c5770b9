import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { createPortal } from 'react-dom';
import { formatPath } from '../../../../core/bson';
import { useAction } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { ErrorNotice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { CellPopup, CellTextInput } from '../../values/CellPopup';
import { MeaningMark } from '../../values/Meant';
import { type CellRange, countCells, type EditableGrid, editRange } from './range-edits';

export interface RangeEdit {
  /** As it was when the edit began. After a refresh or Back, the same rows hold other documents. */
  readonly grid: Omit<EditableGrid, 'columns'>;
  readonly range: CellRange;
  readonly anchor: DOMRect | undefined;
  readonly text: string;
  /** The text is a key that was pressed, and not the cell's value. */
  readonly wasTyped: boolean;
}

interface RangeEditorProps {
  readonly edit: RangeEdit;
  readonly onClose: () => void;
}

/** Takes one value for all the selected cells. As in a spreadsheet, a click elsewhere applies it. */
export function RangeEditor({ edit, onClose }: RangeEditorProps): ReactNode {
  const { grid, range, anchor, wasTyped } = edit;
  const [text, setText] = useState(edit.text);
  const { start, stop, error, busy } = useAction();
  const isUntouched = !wasTyped && text === edit.text;
  const apply = (): void => {
    // Enter alone must not turn a null or missing cell into empty text.
    if (isUntouched && countCells(range) === 1) onClose();
    else start(() => editRange(grid, range, () => ({ typed: text })).then(onClose));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape') onClose();
    else if (
      event.key === 'Enter' &&
      !event.shiftKey &&
      !(event.target instanceof HTMLButtonElement)
    )
      apply();
    else return;
    event.preventDefault();
  };
  const cells = plural(countCells(range), 'cell');
  const meaning = range.columns.map(({ path }) => grid.actions.meaningAt?.(path)).find(Boolean);
  return createPortal(
    <CellPopup
      label={`Edit ${cells}`}
      anchor={anchor}
      selectsAll={!wasTyped}
      onKeyDown={onKeyDown}
      onClickOutside={isUntouched ? onClose : apply}
      footer={
        <>
          <span className="caption grow">Nothing is written until you save.</span>
          <Button onClick={onClose}>Cancel</Button>
          <Button variant="primary" busy={busy} onClick={apply}>
            Apply
          </Button>
        </>
      }
    >
      <div className="row">
        <code className="grow truncate">
          {range.columns.map(({ path }) => formatPath(path)).join(', ')}
        </code>
        {meaning && <MeaningMark meaning={meaning} />}
        <span className="caption">
          {countCells(range) === 1 ? 'Keeps its type' : `${cells}, each keeping its type`}
        </span>
      </div>
      <CellTextInput
        value={text}
        isInvalid={error !== undefined}
        onChange={(typed) => {
          stop();
          setText(typed);
        }}
      />
      {error && <ErrorNotice error={error} />}
    </CellPopup>,
    document.body,
  );
}

import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { createPortal } from 'react-dom';
import { formatPath } from '../../../../core/bson';
import { useAction } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { ErrorNotice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { CellPopup, CellTextInput } from '../../values/CellPopup';
import { type CellRange, type EditableGrid, editRange } from './range-edits';

export interface RangeEdit {
  readonly range: CellRange;
  readonly anchor: DOMRect | undefined;
  readonly text: string;
  /** The text is a key that was pressed, and not the cell's value. */
  readonly wasTyped: boolean;
}

interface RangeEditorProps {
  readonly grid: EditableGrid;
  readonly edit: RangeEdit;
  readonly onClose: () => void;
}

/** Takes one value for all the selected cells. As in a spreadsheet, a click elsewhere applies it. */
export function RangeEditor({ grid, edit, onClose }: RangeEditorProps): ReactNode {
  const { range, anchor, wasTyped } = edit;
  const [text, setText] = useState(edit.text);
  const { start, stop, error, busy } = useAction();
  const apply = (): void =>
    void start(() => editRange(grid, range, () => ({ typed: text })).then(onClose));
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
  const cells = plural(range.rows.length * range.columns.length, 'cell');
  return createPortal(
    <CellPopup
      label={`Edit ${cells}`}
      anchor={anchor}
      selectsAll={!wasTyped}
      onKeyDown={onKeyDown}
      onClickOutside={wasTyped || text !== edit.text ? apply : onClose}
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
        <span className="caption">{cells}, each keeping its type</span>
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

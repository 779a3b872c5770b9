import {
  type BsonDocument,
  type BsonType,
  bytesEqual,
  decodeStored,
  encode,
  formatPath,
  type Path,
} from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { planSave } from '../../../core/edit';
import { type CellInput, carryEdits, editCell } from '../../../core/edit/cells';
import { leadsToSameItem } from '../../../core/edit/same-item';
import { DocentError } from '../../../core/errors';
import type { ValueMeaning } from '../../../core/meanings/meaning';
import { formatBytes, formatCount } from '../../ui/format';
import { useSettings } from '../settings';
import { changePendingRows, getPendingRows, type PendingRow, pendingKey } from './cell-edits';

export interface CellEdit {
  readonly document: Uint8Array;
  readonly path: Path;
  readonly input: CellInput;
  /** The column's type, for a cell that is null or missing. */
  readonly usualType: BsonType;
  /** The row on screen, counted from 0, for an error to name. */
  readonly row: number;
  /** The form that typed or pasted text is in. */
  readonly meaning?: ValueMeaning;
}

/** The draft is written to disk at each step, and must fit into one entry of the undo journal. */
const MOST_PENDING_BYTES = 24 * 1024 * 1024;

interface RowInProgress {
  readonly original: Uint8Array;
  readonly row: number;
  edited: BsonDocument;
}

/** Carries earlier edits over to the document as it is shown now, unless that would hide a conflict. */
function resume({ document, row }: CellEdit, earlier: PendingRow | undefined): RowInProgress {
  if (!earlier) return { original: document, row, edited: decodeStored(document) };
  const edited = decodeStored(earlier.edited);
  const carried =
    !bytesEqual(earlier.original, document) &&
    carryEdits(decodeStored(earlier.original), edited, decodeStored(document));
  return carried
    ? { original: document, row, edited: carried }
    : { original: earlier.original, row, edited };
}

const refusal = (row: number, what: string, hint?: string): DocentError =>
  new DocentError(
    'bad-value',
    `Row ${formatCount(row + 1)}${what}`,
    `No cell was changed. ${hint ?? ''}`.trim(),
  );

export const cellRefusal = (
  { row, path }: Pick<CellEdit, 'row' | 'path'>,
  { message, hint }: DocentError,
): DocentError => refusal(row, `, ${formatPath(path)}: ${message}`, hint);

/** Makes the edits pending. If one of them cannot be made, it throws and none is made. */
export function editCells(target: Target, edits: readonly CellEdit[]): void {
  const pending = new Map(getPendingRows(target));
  const rows = new Map<string, RowInProgress>();
  const display = useSettings.getState();
  for (const edit of edits) {
    const key = pendingKey(target, edit.document);
    const row = rows.get(key) ?? resume(edit, pending.get(key));
    rows.set(key, row);
    if (row.original !== edit.document && !leadsToSameItem(row.original, edit.document, edit.path))
      throw refusal(
        edit.row,
        `, ${formatPath(edit.path)}: The array has changed since your earlier edits of this document.`,
        'Save or discard those first.',
      );
    try {
      row.edited = editCell(
        row.edited,
        edit.path,
        edit.input,
        edit.usualType,
        display,
        edit.meaning,
      );
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      throw cellRefusal(edit, error);
    }
  }
  for (const [key, { original, edited, row }] of rows) {
    const plan = planSave(decodeStored(original), edited);
    if (plan.kind === 'refused') throw refusal(row, `: ${plan.reason}`);
    pending.set(key, { original, edited: plan.kind === 'unchanged' ? original : encode(edited) });
  }
  if (
    [...pending.values()].reduce((sum, { edited }) => sum + edited.length, 0) > MOST_PENDING_BYTES
  ) {
    throw new DocentError(
      'too-large',
      `The edited documents would take more than ${formatBytes(MOST_PENDING_BYTES)}, so no cell was changed.`,
      "Save the pending edits first, or set the field from its column's menu.",
    );
  }
  changePendingRows(target, pending);
}

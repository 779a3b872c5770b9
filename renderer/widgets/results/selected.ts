/** What the selection stands on, for the tools that follow it in every view. */
import { type Path, type RawValue, rawDocument, rawGet, sameRaw } from '../../../core/bson';
import { leadsToSameItem } from '../../../core/edit/same-item';
import type { PendingRow } from '../../state/drafts/cell-edits';
import type { ResultSet } from '../../state/result-set';
import type { ResultColumn } from './columns';
import type { DocumentActions } from './document-actions';
import type { ResultSelection } from './selection';

export interface SelectedProps {
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  /** The grid's columns. Absent in the other views. */
  readonly columns: readonly ResultColumn[] | undefined;
}

/** The field under the cursor. Empty when it is on a whole document. */
export const activePath = (
  { active, wholeRows, field }: ResultSelection,
  columns: SelectedProps['columns'],
): Path => (columns ? (wholeRows ? undefined : columns[active.column]?.path) : field) ?? [];

/**
 * The value that a pending edit gives the cell. Undefined when the cell is not edited, or when
 * another array item has moved into its place.
 */
export function pendingCell(
  pending: PendingRow | undefined,
  row: Uint8Array,
  path: Path,
): RawValue | undefined {
  const edited = pending && rawGet(rawDocument(pending.edited), path);
  if (!edited || sameRaw(edited, rawGet(rawDocument(pending.original), path))) return undefined;
  return leadsToSameItem(pending.original, row, path) ? edited : undefined;
}

/** A cell as the grid shows it, which includes a pending edit. */
export const shownCell = (
  { pending }: Pick<DocumentActions, 'pending'>,
  row: Uint8Array,
  path: Path,
): RawValue | undefined => pendingCell(pending?.(row), row, path) ?? rawGet(rawDocument(row), path);

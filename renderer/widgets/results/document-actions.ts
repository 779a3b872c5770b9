import type { BsonDocument, BsonValue, Path } from '../../../core/bson';
import type { MeaningFinder } from '../../../core/meanings/meaning';
import type { PendingRow } from '../../state/drafts/cell-edits';
import type { CellEdit } from '../../state/drafts/edit-cells';

export type SelectionAction = 'remove' | 'update' | 'export';

/** What can be done with rows. Results that are read-only leave the writes out. */
export interface DocumentActions {
  /** What a row is called, where it is a part of a document. */
  readonly noun?: string;
  /** The form in which a field is shown and edited, where it is not the stored one. */
  readonly meaningAt?: MeaningFinder;
  /** Opens the whole document, to edit or only to read. */
  readonly open?: (document: Uint8Array) => void;
  readonly editField?: (
    document: Uint8Array,
    path: Path,
    at: DOMRect | undefined,
    typed?: string,
  ) => void;
  /** Makes the edits pending. It rejects, and makes none, if one cannot be made. */
  readonly editCells?: (edits: readonly CellEdit[]) => Promise<void>;
  readonly pending?: (document: Uint8Array) => PendingRow | undefined;
  /** While edits are pending, an edit of a single cell joins them. */
  readonly hasPending?: boolean;
  /** Opens the editor on a changed version of the document. */
  readonly rewrite?: (document: Uint8Array, change: (stored: BsonDocument) => BsonDocument) => void;
  readonly clone?: (document: Uint8Array) => void;
  readonly remove?: (documents: Uint8Array[]) => void;
  readonly update?: (documents: Uint8Array[]) => void;
  readonly export?: (documents: Uint8Array[]) => void;
  /** The same actions on the query's matches, for when all rows are selected and too many to read. */
  readonly onAllMatches?: Readonly<Record<SelectionAction, () => void>>;
  readonly filterBy?: (path: Path, value: BsonValue | undefined, negated: boolean) => void;
  readonly openTable?: (document: Uint8Array, path: Path) => void;
  /** With `everywhere`, the user chooses among all collections that hold the id. */
  readonly follow?: (document: Uint8Array, path: Path, everywhere?: boolean) => void;
  readonly findReferrers?: (document: Uint8Array) => void;
  readonly searchAll?: (text: string) => void;
}

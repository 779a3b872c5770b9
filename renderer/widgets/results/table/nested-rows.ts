/** Shows an array or a subdocument as rows, and leads each action on them back to the whole document. */
import {
  asItems,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  getAt,
  type Path,
  type RawValue,
  rawChildren,
  rawDocument,
  rawGet,
  setAt,
  TYPE_CODES,
} from '../../../../core/bson';
import { leadsToSameItem } from '../../../../core/edit/same-item';
import type { DocumentActions } from '../document-actions';
import type { OpenTable } from '../open-table';

/** An item that is not a document becomes a row with this one column. */
const VALUE_NAME = new TextEncoder().encode('value\0');

function asRow({ type, bytes, start, end }: RawValue): Uint8Array {
  if (type === 'document') return bytes.subarray(start, end);
  const row = new Uint8Array(4 + 1 + VALUE_NAME.length + (end - start) + 1);
  new DataView(row.buffer).setInt32(0, row.length, true);
  row.set([TYPE_CODES[type], ...VALUE_NAME], 4);
  row.set(bytes.subarray(start, end), 5 + VALUE_NAME.length);
  return row;
}

export interface NestedRows {
  readonly rows: Uint8Array[];
  readonly items: readonly RawValue[];
  readonly isArray: boolean;
}

export function readNestedRows({ document, path }: OpenTable): NestedRows {
  const container = rawGet(rawDocument(document), path);
  const isArray = container?.type === 'array';
  const items = isArray
    ? rawChildren(container)
    : container?.type === 'document'
      ? [container]
      : [];
  return { rows: items.map(asRow), items, isArray };
}

export function nestedActions(
  parent: DocumentActions,
  { document, path: base }: OpenTable,
  { rows, items, isArray }: NestedRows,
): DocumentActions {
  const indexes = new Map(rows.map((row, index) => [row, index]));
  const rowNumber = (row: Uint8Array): number => indexes.get(row) ?? -1;
  const fullPath = (row: Uint8Array, path: Path): Path => {
    const index = rowNumber(row);
    const isWrapped = items[index]?.type !== 'document' && path[0] === 'value';
    return [...base, ...(isArray ? [index] : []), ...path.slice(isWrapped ? 1 : 0)];
  };
  const whole = parent.pending?.(document);
  const original = whole && readNestedRows({ document: whole.original, path: base }).rows;
  const edited = whole && readNestedRows({ document: whole.edited, path: base }).rows;
  const pending: DocumentActions['pending'] = (row) => {
    const before = original?.[rowNumber(row)];
    const after = edited?.[rowNumber(row)];
    return whole && before && after && leadsToSameItem(whole.original, document, fullPath(row, []))
      ? { ...whole, original: before, edited: after }
      : undefined;
  };
  const { open, editField, editCells, openTable, follow, filterBy, rewrite, meaningAt } = parent;
  const rewriteItems =
    rewrite && isArray
      ? (change: (all: readonly BsonValue[]) => readonly BsonValue[]): void =>
          rewrite(document, (stored: BsonDocument) =>
            setAt(stored, base, bsonArray(change(asItems(getAt(stored, base))))),
          )
      : undefined;
  const prefix = base.filter((step) => typeof step === 'string');
  const holdsDocuments = items.some(({ type }) => type === 'document');
  // Among documents, the column of the other items must show the form that its edits are read in.
  const hasValueField = items.some((item) => item.type === 'document' && rawGet(item, ['value']));
  const innerPath = (path: Path): Path =>
    path[0] === 'value' && !hasValueField ? path.slice(1) : path;
  return {
    noun: isArray ? 'item' : 'subdocument',
    meaningAt: meaningAt && ((path) => meaningAt([...prefix, ...innerPath(path)])),
    hasPending: parent.hasPending,
    pending,
    open: open && (() => open(document)),
    editField:
      editField && ((row, path, ...rest) => editField(document, fullPath(row, path), ...rest)),
    editCells:
      editCells &&
      ((edits) =>
        editCells(
          edits.map((edit) => ({ ...edit, document, path: fullPath(edit.document, edit.path) })),
        )),
    openTable: openTable && ((row, path) => openTable(document, fullPath(row, path))),
    follow:
      follow && ((row, path, everywhere) => follow(document, fullPath(row, path), everywhere)),
    filterBy:
      filterBy &&
      ((path, ...rest) => filterBy([...prefix, ...path.slice(holdsDocuments ? 0 : 1)], ...rest)),
    clone:
      rewriteItems &&
      ((row) =>
        rewriteItems((all) =>
          all.flatMap((item, at) => (at === rowNumber(row) ? [item, item] : [item])),
        )),
    remove:
      rewriteItems &&
      ((chosen) => {
        const gone = new Set(chosen.map(rowNumber));
        rewriteItems((all) => all.filter((_, at) => !gone.has(at)));
      }),
  };
}

import { useMemo } from 'react';
import {
  type BsonDocument,
  decodeStored,
  decodeStoredRaw,
  formatPath,
  type Path,
  rawDocument,
  rawGet,
  sameRaw,
  toDottedPath,
} from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import type { MeaningFinder } from '../../../core/meanings/meaning';
import { conditionOn, narrowFilter } from '../../../core/query';
import { filterOnValues } from '../../../core/query/references';
import { reportError } from '../../state/api';
import { isSharded } from '../../state/connections';
import { type PendingRows, pendingKey, usePendingRows } from '../../state/drafts/cell-edits';
import type { CellEdit } from '../../state/drafts/edit-cells';
import {
  cloneDocument,
  editField,
  openDocument,
  proposeEdit,
  viewDocument,
} from '../../state/drafts/open';
import { useMeanings } from '../../state/meanings/store';
import { showFilter, showVisit } from '../../state/tab/navigation';
import { compiledQuery, setFilter } from '../../state/tab/query';
import { runQuery } from '../../state/tab/query-runs';
import type { QueryRun } from '../../state/tab/run-store';
import { openExport } from '../../state/transfer';
import { getTab } from '../../state/workspace';
import { formatCount } from '../../ui/format';
import { awaitDialog, showToast } from '../../ui/overlays';
import type { DocumentActions } from '../../widgets/results/document-actions';
import { searchAllFields } from './query/search-all';
import { exportRows } from './TransferButton';
import { wholeDocument, wholeDocuments } from './whole-documents';
import type { WriteLimits } from './write-limits';

export function narrowTo(
  tabId: string,
  ...[path, value, negated]: Parameters<NonNullable<DocumentActions['filterBy']>>
): void {
  const tab = getTab(tabId);
  const field = toDottedPath(path);
  if (!tab || field === undefined) return;
  const { filter } = compiledQuery(tab.query);
  if (!filter) {
    showToast({ tone: 'warning', message: 'Correct or clear the filter first.' });
    return;
  }
  setFilter(tabId, narrowFilter(filter, field, conditionOn(value, negated)));
  runQuery(tabId);
}

export function filterOnIds(rows: readonly Uint8Array[]): BsonDocument {
  const ids = rows.flatMap((row) => rawGet(rawDocument(row), ['_id']) ?? []);
  return filterOnValues('_id', ids.map(decodeStoredRaw));
}

/** A projection drops array items, so an index in the row may be another in the document. */
const mayBeShifted = ({ projection }: QueryRun, path: Path): boolean =>
  projection !== 'none' && path.some((step) => typeof step === 'number');

async function editCellsIn(
  run: QueryRun,
  edits: readonly CellEdit[],
  meaningAt: MeaningFinder | undefined,
): Promise<void> {
  const isProjected = run.projection !== 'none';
  const unsure = edits.find(
    ({ path }) => mayBeShifted(run, path) || (isProjected && isSharded(run.target.connectionId)),
  );
  if (unsure)
    throw new DocentError(
      'save-refused',
      `${formatPath(unsure.path)} cannot be edited in these rows, because the query has a projection.`,
      'Remove the projection, or edit the whole document.',
    );
  const rows = [...new Set(edits.map(({ document }) => document))];
  const documents = await wholeDocuments(run, rows);
  const byRow = new Map(rows.map((row, at) => [row, documents[at]]));
  // An edit of such a cell would overwrite what the row does not show.
  const differsFromStored = ({ document, path }: CellEdit): boolean =>
    !sameRaw(
      rawGet(rawDocument(document), path),
      rawGet(rawDocument(byRow.get(document) ?? document), path),
    );
  const hidden = isProjected && edits.find(differsFromStored);
  if (hidden)
    throw new DocentError(
      'save-refused',
      `The stored ${formatPath(hidden.path)} is not what row ${formatCount(hidden.row + 1)} shows. The projection hides a part of it, or it has changed.`,
      'No cell was changed. Run the query without the projection.',
    );
  const { editCells } = await import('../../state/drafts/edit-cells');
  const { encryptEdits } = await import('../../state/meanings/encrypt-edits');
  const whole = edits.map((edit) => ({
    ...edit,
    document: byRow.get(edit.document) ?? edit.document,
    meaning: meaningAt?.(edit.path),
  }));
  editCells(run.target, await encryptEdits(whole));
}

async function updateRows({ id, target }: Tab, rows: readonly Uint8Array[]): Promise<void> {
  const { changeForm } = await import('../../state/tab/update');
  showFilter(id, target, filterOnIds(rows), 'update');
  changeForm(id, { method: 'updateMany', upsert: false });
}

async function deleteRows(run: QueryRun, rows: Uint8Array[]): Promise<void> {
  const originals = await wholeDocuments(run, rows);
  await (await import('./delete')).deleteSelected(run.target, originals);
}

/** Undefined when a skip or a limit makes the rows fewer than the matches. */
function actionsOnMatches(tabId: string, run: QueryRun): DocumentActions['onAllMatches'] {
  const { target, query, text } = run;
  if (query.skip || query.limit) return undefined;
  const update = async (): Promise<void> => {
    const { changeForm } = await import('../../state/tab/update');
    showVisit(tabId, { target, query: text }, 'update');
    changeForm(tabId, { method: 'updateMany', upsert: false });
  };
  const remove = async (): Promise<void> => (await import('./delete')).deleteMatches(target, query);
  return {
    update: () => void update().catch(reportError),
    remove: () => void remove().catch(reportError),
    export: () => openExport({ ...target, label: 'The results of the query', rows: { query } }),
  };
}

function readingActions(tab: Tab, run: QueryRun): DocumentActions {
  const references = (): Promise<typeof import('./references/follow')> =>
    import('./references/follow');
  return {
    filterBy: (...narrowing) => narrowTo(tab.id, ...narrowing),
    export: (rows) => exportRows(tab.target, rows),
    onAllMatches: actionsOnMatches(tab.id, run),
    searchAll: (text) => searchAllFields(tab, text),
    follow: (...reference) =>
      void references()
        .then(({ followReference }) => followReference(tab, ...reference))
        .catch(reportError),
    findReferrers: (row) =>
      void Promise.all([
        references(),
        run.projection === 'computed' ? row.slice() : wholeDocument(run, row),
      ])
        .then(([{ showReferrers }, document]) => showReferrers(tab, document))
        .catch(reportError),
  };
}

function rowActions(
  tab: Tab,
  run: QueryRun,
  { readOnly, uneditable }: WriteLimits,
  pending: PendingRows,
  meaningAt: MeaningFinder | undefined,
): DocumentActions {
  const reading = { ...readingActions(tab, run), meaningAt };
  if (readOnly) return { ...reading, open: (row) => viewDocument(tab, row.slice(), readOnly) };
  const withWhole = (row: Uint8Array, use: (document: Uint8Array) => void): void =>
    void wholeDocument(run, row).then(use).catch(reportError);
  const onWholeRows: DocumentActions = {
    ...reading,
    clone: (row) => withWhole(row, (document) => cloneDocument(tab, document)),
    remove: (rows) =>
      void (rows.length > 0 && awaitDialog(deleteRows(run, rows)).catch(reportError)),
  };
  if (uneditable)
    return { ...onWholeRows, open: (row) => viewDocument(tab, row.slice(), uneditable) };
  const hasPending = pending.size > 0;
  return {
    ...onWholeRows,
    open: (row) => withWhole(row, (document) => openDocument(tab, document)),
    update: (rows) => void (rows.length > 0 && updateRows(tab, rows).catch(reportError)),
    editCells: (edits) => editCellsIn(run, edits, meaningAt),
    hasPending,
    pending: hasPending ? (row) => pending.get(pendingKey(tab.target, row)) : undefined,
    rewrite:
      run.projection === 'none'
        ? (row, change) => proposeEdit(tab, row.slice(), change(decodeStored(row)))
        : undefined,
    editField: (row, path, at, typed) =>
      withWhole(row, (document) => {
        const parent = rawGet(rawDocument(document), path.slice(0, -1))?.type;
        const settable =
          parent === 'document'
            ? typeof path.at(-1) === 'string'
            : rawGet(rawDocument(document), path) !== undefined;
        if (mayBeShifted(run, path) || !settable) openDocument(tab, document);
        else editField(tab, document, path, at, typed, meaningAt?.(path));
      }),
  };
}

export function useRowActions(tab: Tab, run: QueryRun, limits: WriteLimits): DocumentActions {
  const pending = usePendingRows(tab.target);
  const meanings = useMeanings(tab.target);
  // A computed field may have a stored one's name, and mean something else.
  const meaningAt = run.projection === 'computed' ? undefined : meanings;
  // biome-ignore lint/correctness/useExhaustiveDependencies: the actions use no other part of these, and typing a filter must not renew them
  return useMemo(
    () => rowActions(tab, run, limits, pending, meaningAt),
    [tab.id, tab.target, run.results, limits.readOnly, limits.uneditable, pending, meaningAt],
  );
}

import { rawDocument, rawGet } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { conditionOn, narrowFilter } from '../../../core/query';
import { call, reportError } from '../../state/api';
import { cloneDocument, editField, openDocument, viewDocument } from '../../state/drafts/open';
import { compiledQuery, setFilter } from '../../state/tab/query';
import { type QueryRun, runQuery } from '../../state/tab/query-runs';
import { getTab } from '../../state/workspace';
import { showToast } from '../../ui/overlays';
import type { DocumentActions } from '../../widgets/results/actions';
import { exportRows } from './TransferButton';

/** A projected row lacks fields, so every write starts from the stored document. */
async function wholeDocument(
  { target, projection }: QueryRun,
  row: Uint8Array,
): Promise<Uint8Array> {
  if (projection === 'none') return row.slice();
  const document = await call('documents/get', { ...target, key: row.slice() });
  if (document) return document;
  throw new DocentError('deleted', 'Someone else deleted this document.', 'Run the query again.');
}

async function deleteRows(run: QueryRun, rows: Uint8Array[]): Promise<void> {
  const originals: Uint8Array[] = [];
  for (const row of rows) originals.push(await wholeDocument(run, row));
  await (await import('./delete')).deleteSelected(run.target, originals);
}

/** `readOnly` says why the rows cannot be written, and `uneditable` why they can only be cloned and deleted. */
export function rowActions(
  tab: Tab,
  run: QueryRun,
  readOnly: string | undefined,
  uneditable: string | undefined,
): DocumentActions {
  const filterBy: DocumentActions['filterBy'] = (field, value, negated) => {
    const { filter } = compiledQuery((getTab(tab.id) ?? tab).query);
    if (!filter) {
      showToast({ tone: 'warning', message: 'Correct or clear the filter first.' });
      return;
    }
    setFilter(tab.id, narrowFilter(filter, field, conditionOn(value, negated)));
    runQuery(tab.id);
  };
  const exportThem = (rows: Uint8Array[]): void => exportRows(tab.target, rows);
  if (readOnly)
    return {
      filterBy,
      export: exportThem,
      open: (row) => viewDocument(tab, row.slice(), readOnly),
    };
  const withWhole = (row: Uint8Array, use: (document: Uint8Array) => void): void =>
    void wholeDocument(run, row).then(use).catch(reportError);
  const onWholeRows: DocumentActions = {
    filterBy,
    export: exportThem,
    clone: (row) => withWhole(row, (document) => cloneDocument(tab, document)),
    remove: (rows) => void (rows.length > 0 && deleteRows(run, rows).catch(reportError)),
  };
  if (uneditable)
    return { ...onWholeRows, open: (row) => viewDocument(tab, row.slice(), uneditable) };
  return {
    ...onWholeRows,
    open: (row) => withWhole(row, (document) => openDocument(tab, document)),
    editField: (row, path, at, typed) =>
      withWhole(row, (document) => {
        // A projection drops array items, so an index in the row may be another in the document.
        const shifted = run.projection !== 'none' && path.some((step) => typeof step === 'number');
        const parent = rawGet(rawDocument(document), path.slice(0, -1))?.type;
        const settable =
          parent === 'document'
            ? typeof path.at(-1) === 'string'
            : rawGet(rawDocument(document), path) !== undefined;
        if (shifted || !settable) openDocument(tab, document);
        else editField(tab, document, path, at, typed);
      }),
  };
}

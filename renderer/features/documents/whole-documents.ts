import { DocentError } from '../../../core/errors';
import { call } from '../../state/api';
import type { QueryRun } from '../../state/tab/run-store';

const READ_AT_ONCE = 20;

/** A projected row lacks fields, so every write starts from the stored document. */
export async function wholeDocument(
  { target, projection }: QueryRun,
  row: Uint8Array,
): Promise<Uint8Array> {
  if (projection === 'none') return row.slice();
  const document = await call('documents/get', { ...target, key: row.slice() });
  if (document) return document;
  throw new DocentError('deleted', 'Someone else deleted this document.', 'Run the query again.');
}

export async function wholeDocuments(
  run: QueryRun,
  rows: readonly Uint8Array[],
): Promise<Uint8Array[]> {
  const documents: Uint8Array[] = [];
  for (let at = 0; at < rows.length; at += READ_AT_ONCE)
    documents.push(
      ...(await Promise.all(
        rows.slice(at, at + READ_AT_ONCE).map((row) => wholeDocument(run, row)),
      )),
    );
  return documents;
}

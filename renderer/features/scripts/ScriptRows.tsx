import { Download, SearchX } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { Page, Source } from '../../../core/contract';
import { call } from '../../state/api';
import { useCommand } from '../../state/commands';
import { ResultSet, useResults } from '../../state/result-set';
import { openExport } from '../../state/transfer';
import { Button } from '../../ui/Button';
import { EmptyState, Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { ReadOnlyResults } from '../../widgets/results/ReadOnlyResults';
import { StatusItems } from '../../widgets/StatusItems';

async function firstPage(
  { rows, ...target }: Source,
  cursorId: string,
  signal: AbortSignal,
): Promise<Page> {
  if ('documents' in rows) return { documents: rows.documents, last: true };
  return 'query' in rows
    ? call('cursors/find', { ...target, ...rows, cursorId }, { signal })
    : call('cursors/aggregate', { ...target, ...rows, cursorId }, { signal });
}

/** The cursor or the array of documents that a script ended with. */
export function ScriptRows({
  source,
  isCut,
}: {
  readonly source: Source;
  readonly isCut?: boolean;
}): ReactNode {
  const results = useMemo(
    () => new ResultSet((cursorId, signal) => firstPage(source, cursorId, signal)),
    [source],
  );
  useResults(results);
  const stop = results.loading ? (): void => results.stop() : undefined;
  const exportRows = (): void => openExport({ ...source, label: "The script's result" });
  useCommand('stop', stop);
  useCommand('exportResults', exportRows);
  return (
    <>
      {isCut && (
        <Notice flush tone="warning" hint="A plain find or aggregate has no such limit.">
          Only the first 32 MB of this result are shown and exported.
        </Notice>
      )}
      <ReadOnlyResults
        label="Results"
        results={results}
        empty={<EmptyState icon={SearchX} title="The cursor gives no documents" />}
        tools={
          <>
            {stop && (
              <Button small onClick={stop}>
                Stop
              </Button>
            )}
            <Button small variant="quiet" icon={Download} onClick={exportRows}>
              Export…
            </Button>
          </>
        }
      />
      {results.elapsedMs !== undefined && (
        <StatusItems>
          <span>
            {(isCut || !results.complete) && 'at least '}
            {plural(results.count, 'result')}
          </span>
        </StatusItems>
      )}
    </>
  );
}
